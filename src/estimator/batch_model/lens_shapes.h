#pragma once

#include <Eigen/Core>

#include "rivio/geometry/camera.h"

namespace rivio::batch {

/// The smoothest radial displacements of an image that a lens model cannot describe. No real lens
/// follows its model exactly. Without these, the rest passes for another focal length, and the
/// gyroscope's scale then makes up for that.
class LensShapes {
 public:
  static constexpr int kCount = 2;

  /// None at all.
  LensShapes() = default;
  /// Over the image, each has a root mean square of a pixel, and is orthogonal to the others and to
  /// all that the model's own parameters can do near `camera`.
  explicit LensShapes(const Camera& camera);

  /// Each shape's displacement of a pixel.
  Eigen::Matrix<double, 2, kCount> At(const Eigen::Vector2d& pixel) const;

 private:
  static constexpr int kRadii = 48;

  Eigen::Vector2d centre_ = Eigen::Vector2d::Zero();
  double step_px_ = 0;
  Eigen::Matrix<double, kRadii, kCount> outward_px_ = decltype(outward_px_)::Zero();
};

}  // namespace rivio::batch
