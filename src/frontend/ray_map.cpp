#include "frontend/ray_map.h"

#include <algorithm>
#include <cmath>

namespace rivio {
namespace {

/// The error of the interpolation, in pixels, goes with the square of the step over the focal
/// length. This is that ratio.
constexpr double kStep2PerFocalLength = 0.15;

}  // namespace

RayMap::RayMap(const Camera& camera)
    : camera_(camera),
      step_px_(static_cast<int>(
          std::sqrt(std::clamp(kStep2PerFocalLength * camera.focal_px(), 4.0, 256.0)))),
      columns_(camera.width / step_px_ + 2) {
  const int rows = camera.height / step_px_ + 2;
  rays_.reserve(static_cast<size_t>(rows) * columns_);
  for (int row = 0; row < rows; ++row) {
    for (int column = 0; column < columns_; ++column) {
      const Eigen::Vector3f ray = camera.Unproject(step_px_ * Eigen::Vector2d(column, row))
                                      .value_or(Eigen::Vector3d::Constant(NAN))
                                      .cast<float>();
      rays_.emplace_back(ray.x(), ray.y(), ray.z(), 0);
    }
  }
}

std::optional<Eigen::Vector3d> RayMap::At(const Eigen::Vector2f& pixel) const {
  const Eigen::Vector2f place = pixel / static_cast<float>(step_px_);
  const Eigen::Vector2i cell = place.cast<int>();
  const Eigen::Vector2f share = place - cell.cast<float>();
  const Eigen::Vector4f* upper = &rays_[cell.y() * columns_ + cell.x()];
  const Eigen::Vector4f* lower = upper + columns_;
  const Eigen::Vector4f left = upper[0] + share.y() * (lower[0] - upper[0]);
  const Eigen::Vector4f right = upper[1] + share.y() * (lower[1] - upper[1]);
  const Eigen::Vector4f ray = (left + share.x() * (right - left)).normalized();
  if (std::isnan(ray.x())) return camera_.Unproject(pixel.cast<double>());
  return Eigen::Vector3d(ray.x(), ray.y(), ray.z());
}

}  // namespace rivio
