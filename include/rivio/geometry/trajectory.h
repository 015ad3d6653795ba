#pragma once

#include <cstdint>
#include <vector>

#include "rivio/geometry/nav_state.h"

namespace rivio {

struct StampedPose {
  int64_t t_ns = 0;
  Pose T_w_i;
};

/// Poses in time order.
struct Trajectory {
  std::vector<StampedPose> poses;
  bool has_stamps = true;        ///< False for KITTI files, whose `t_ns` is the row number.
  bool has_orientations = true;  ///< False for position-only sources.
  bool has_heights = true;       ///< False for satellite fixes without an altitude.
};

/// What a filter says about one frame.
struct StateEstimate {
  int64_t t_ns = 0;
  NavState state;
  /// Of the world error (a, d), by which the truth is `Exp(a) R` and `p + d` to first order.
  Matrix6d pose_covariance = Matrix6d::Zero();
};

}  // namespace rivio
