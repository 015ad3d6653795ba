#pragma once

#include <cstdint>
#include <optional>

#include "rivio/geometry/pose.h"

namespace rivio {

/// A frame a, fixed to one clone, whose z axis pointed at the landmark when it was chosen.
struct Anchor {
  int clone = 0;
  Pose T_i_a;
};

/// A point in the filter's state.
struct Landmark {
  int64_t track_id = 0;
  /// World coordinates or, with an anchor, (x/z, y/z, log z) in frame a. No motion of the world
  /// changes the latter, so propagation leaves them alone under every error model.
  /// The logarithm makes a change of scale the same error at every depth. With 1/z, each correction
  /// of a depth would tell the filter something false about scale, which no camera can see.
  Eigen::Vector3d coordinates = Eigen::Vector3d::Zero();
  std::optional<Anchor> anchor;
  double sigma_px = 1;  ///< Of its observations.
  /// The first camera's last normalised innovation, if it was measured in the last frame.
  std::optional<Eigen::Vector2d> innovation = std::nullopt;
  int misses = 0;  ///< Frames in a row in which no observation of it passed the gate.
};

}  // namespace rivio
