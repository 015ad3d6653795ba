#pragma once

#include <Eigen/Core>
#include <optional>
#include <span>

namespace rivio {

struct Ray {
  Eigen::Vector3d origin;
  Eigen::Vector3d direction;  ///< Of unit length.
};

struct TriangulatedPoint {
  Eigen::Vector3d point;
  double depth_m = 0;  ///< From the first ray's origin.
  /// The depth's standard deviation over the depth, for each radian of noise on the rays.
  double relative_sigma_per_rad = 0;
};

/// The point with the least squared angles to the rays. Returns nothing when they do not meet in
/// front of all their origins.
std::optional<TriangulatedPoint> Triangulate(std::span<const Ray> rays);

}  // namespace rivio
