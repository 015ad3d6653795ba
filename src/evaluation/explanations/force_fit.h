#pragma once

#include <span>
#include <vector>

#include "geometry/imu_signals.h"
#include "rivio/geometry/trajectory.h"

namespace rivio {

/// What the accelerometer makes of a trajectory.
struct ForceFit {
  /// The share of the accelerations that is left. It is infinite where there are too few.
  double misfit = INFINITY;
  /// Metres for each of the trajectory's units lie between these, all but surely.
  double least_scale = -HUGE_VAL;
  double most_scale = INFINITY;
  double scale = 1;
  Eigen::Vector3d imu_b_m = Eigen::Vector3d::Zero();  ///< The IMU's place in the trajectory's body.
  Eigen::Matrix3d imu_b_covariance = Eigen::Matrix3d::Identity();
  Eigen::Vector3d gravity_mps2 =
      Eigen::Vector3d::Zero();  ///< It points up, in the trajectory's world.
  double up_sigma_deg = INFINITY;
};

/// A trajectory's accelerations against the accelerometer. With the body's rotation given, they are
/// linear in the scale, the lever arm, gravity and a bias.
class ForcesAgainstImu {
 public:
  /// `poses` have orientations, and are on the IMU's clock.
  ForcesAgainstImu(std::span<const StampedPose> poses, const ImuMeans& accel);

  /// With `is_metric`, the scale is held near one.
  ForceFit Fit(const Eigen::Matrix3d& R_b_i, bool is_metric = false) const;

 private:
  /// Means over one window.
  struct Equation {
    Eigen::Matrix<double, 3, 9> force_mps2;  ///< In the world, for each entry of `R_b_i`.
    Eigen::Matrix3d R_w_b;
    Eigen::Vector3d accel;
    Eigen::Matrix3d swing_per_s2;  ///< The acceleration of a point, for each metre of its arm.
  };

  std::vector<Equation> equations_;
};

}  // namespace rivio
