#pragma once

#include <optional>
#include <vector>

#include "rivio/geometry/camera.h"

namespace rivio {

/// A camera's rays, interpolated from a table. That is right to some hundredths of a pixel, which
/// is enough to predict and to check a match, and spares inverting the lens for each of them.
class RayMap {
 public:
  explicit RayMap(const Camera& camera);

  /// As Camera::Unproject, for a pixel inside the image.
  std::optional<Eigen::Vector3d> At(const Eigen::Vector2f& pixel) const;

 private:
  Camera camera_;
  int step_px_;
  int columns_;
  std::vector<Eigen::Vector4f> rays_;  ///< Row by row. NaN where the lens has none.
};

}  // namespace rivio
