#pragma once

#include <limits>
#include <optional>

#include "rivio/simulation/scenario.h"
#include "simulation/pose_spline.h"

namespace rivio {

struct MotionSample {
  Pose T_w_i;
  Eigen::Vector3d v_w_mps;
  Eigen::Vector3d gyro_radps;  ///< What a perfect IMU reads.
  Eigen::Vector3d accel_mps2;
};

/// A smooth path, run at a pace that falls to zero in its stops.
class Motion {
 public:
  /// Follows `path` if it has poses. Throws InputError if it cannot be followed.
  Motion(MotionSpec spec, const Trajectory& path);

  Pose PoseAt(double t_s) const;
  MotionSample At(double t_s) const;

  /// Whether the path has run out by then.
  bool HasEnded(double t_s) const { return Progress(t_s) > path_duration_s_ + 1e-6; }

 private:
  /// The time along the path.
  double Progress(double t_s) const;

  /// The pose without `origin_m_`, whose size would cost the derivatives their precision.
  Pose LocalPose(double t_s) const;

  MotionSpec spec_;
  Eigen::Vector3d origin_m_;
  std::optional<PoseSpline> spline_;
  bool spline_has_orientations_ = false;
  double path_duration_s_ = std::numeric_limits<double>::infinity();
};

}  // namespace rivio
