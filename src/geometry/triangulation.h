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

/// How near a point may be whose rays have too little parallax to place it.
struct InverseDepthBound {
  double estimate_per_m = 0;
  double sigma_per_m_rad =
      0;  ///< For each radian of noise on the rays. Infinite without a baseline.
};
InverseDepthBound BoundInverseDepth(std::span<const Ray> rays);

/// The point with the least squared angles to the rays. Returns nothing when they do not meet in
/// front of all their origins.
std::optional<TriangulatedPoint> Triangulate(std::span<const Ray> rays);

}  // namespace rivio
