#pragma once

#include <Eigen/Core>
#include <optional>
#include <span>

namespace rivio {

/// A feature's unit rays in two successive images.
struct RayPair {
  Eigen::Vector3d before;
  Eigen::Vector3d after;
};

/// The rotation vector of `R_before_after`, from the images alone, whether or not the camera also
/// travelled. Nothing for too few features.
std::optional<Eigen::Vector3d> RotationBetweenImages(std::span<const RayPair> rays,
                                                     double tolerance_rad);

}  // namespace rivio
