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
  /// World coordinates or, with an anchor, (x/z, y/z, 1/z) in frame a. No motion of the world
  /// changes the latter, so propagation leaves them alone under every error model.
  Eigen::Vector3d coordinates = Eigen::Vector3d::Zero();
  std::optional<Anchor> anchor;
  int misses = 0;  ///< Frames in a row in which no sighting of it passed the gate.
};

}  // namespace rivio
