#pragma once

#include <ceres/sized_cost_function.h>

#include "estimator/init/motion_window.h"

/// The residuals of the moving start's bundle adjustment. A pose block is (a, p) with the
/// orientation `Exp(a) R_guess`; a bias block is (gyroscope, accelerometer).
namespace rivio {

/// Blocks: pose, and a point as (x/z, y/z, 1/z) in the fixed frame `T_w_a`.
class RayCost : public ceres::SizedCostFunction<2, 6, 3> {
 public:
  RayCost(const Eigen::Matrix3d& R_guess, const Pose& T_w_a, const Eigen::Vector3d& ray_i,
          const Eigen::Vector3d& camera_i, double sigma_rad);
  bool Evaluate(const double* const* blocks, double* residuals, double** jacobians) const override;

 private:
  Pose T_w_a_;
  Eigen::Matrix<double, 2, 3> across_ray_;  ///< Weighted; in the world frame at the guess.
  Eigen::Vector3d lever_w_;
};

/// Blocks: pose and velocity of one keyframe, pose and velocity of the next, and the biases.
class InertialCost : public ceres::SizedCostFunction<9, 6, 3, 6, 3, 6> {
 public:
  InertialCost(const NavState& guess_from, const NavState& guess_to,
               std::span<const ImuSample> readings, const ImuNoise& noise);
  bool Evaluate(const double* const* blocks, double* residuals, double** jacobians) const override;

 private:
  Eigen::Matrix3d R_guess_from_;
  Eigen::Matrix3d R_guess_to_;
  Vector6d guess_biases_;
  double dt_s_;
  Propagation step_;  ///< From the origin at rest, with gravity's share taken out.
  Matrix9d whitening_;
};

}  // namespace rivio
