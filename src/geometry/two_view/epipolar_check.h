#pragma once

#include <Eigen/Core>
#include <random>
#include <span>

namespace rivio {

/// A feature's unit rays in two images, both in the later camera's orientation as the gyroscope
/// gives it.
struct RayMotion {
  Eigen::Vector3d before;
  Eigen::Vector3d after;
  bool inlier = true;
};

/// Marks the features that move unlike a rigid scene. With the rotation nearly known, two features
/// fix the direction of translation; a robust fit then corrects both that and the rotation, which
/// may be off by `rotation_sigma_rad`.
void MarkEpipolarOutliers(std::span<RayMotion> motions, double tolerance_rad,
                          double rotation_sigma_rad, std::mt19937_64& random);

}  // namespace rivio
