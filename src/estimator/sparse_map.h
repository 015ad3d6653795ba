#pragma once

#include <vector>

#include "rivio/geometry/rig.h"
#include "rivio/geometry/trajectory.h"

namespace rivio {

/// What the smoother found of the scene, in the world of its trajectory.
struct SparseMap {
  struct View {
    int keyframe = 0;
    int camera = 0;
    Eigen::Vector2f pixel;
  };

  struct Point {
    Eigen::Vector3d position_m;
    double error_px = 0;  ///< The mean length of its reprojection errors.
    std::vector<View> views;
  };

  /// Two keyframes that show the same place.
  struct Loop {
    int earlier = 0;
    int later = 0;
    int matches = 0;
  };

  Rig rig;
  /// The IMU's pose while each keyframe was exposed, under its frame's stamp.
  std::vector<StampedPose> keyframes;
  std::vector<Point> points;
  std::vector<Loop> loops;
  double kept_track_share = 1;  ///< Less where the limit on memory called for it.
  bool sought_loops = false;
};

}  // namespace rivio
