#include "estimator/batch_model/lens_shapes.h"

#include <algorithm>
#include <cmath>
#include <vector>

#include "geometry/cameras/lens.h"

namespace rivio::batch {
namespace {

/// How far each of the model's radial parameters moves a pixel outwards: the focal length, and then
/// the coefficients. Taking both sides of the centre leaves out what is tangential.
std::optional<Eigen::Vector<double, 5>> OutwardByParameters(const Camera& camera,
                                                            const Eigen::Vector2d& from_centre_px) {
  const auto ray = camera.Unproject(camera.intrinsics.segment<2>(2) + from_centre_px);
  Camera::IntrinsicsJacobian near;
  Camera::IntrinsicsJacobian far;
  if (!ray || !camera.Project(*ray, nullptr, &near) ||
      !camera.Project({-ray->x(), -ray->y(), ray->z()}, nullptr, &far))
    return std::nullopt;
  Eigen::Vector<double, 5> outward;
  outward << from_centre_px.norm(),
      (near - far).rightCols<4>().transpose() * from_centre_px.normalized();
  return outward;
}

}  // namespace

LensShapes::LensShapes(const Camera& camera) : centre_(camera.intrinsics.segment<2>(2)) {
  constexpr int kDirections = 64;
  constexpr double kLeastNewShare = 1e-4;
  using Curve = Eigen::Vector<double, kRadii>;
  const Eigen::Vector2d corner_px = Eigen::Vector2d(camera.width, camera.height) / 2;
  step_px_ = corner_px.norm() / (kRadii - 1);
  Curve area = Curve::Zero();
  Eigen::Matrix<double, kRadii, 5> own = decltype(own)::Zero();
  int radii = 1;
  for (; radii < kRadii; ++radii) {
    const double radius_px = radii * step_px_;
    const auto outward = OutwardByParameters(camera, radius_px * corner_px.normalized());
    if (!outward) break;
    own.row(radii) = *outward;
    for (int i = 0; i < kDirections; ++i) {
      const double angle_rad = 2 * M_PI * i / kDirections;
      if (camera.Contains(centre_ +
                          radius_px * Eigen::Vector2d(std::cos(angle_rad), std::sin(angle_rad))))
        area[radii] += radius_px;
    }
  }
  // Calibration targets, and long tracks, are seen less often towards the corners.
  for (int i = 0; i < kRadii; ++i) area[i] *= 1 - std::pow(1.0 * i / kRadii, 2);
  area /= std::max(area.sum(), 1.0);

  // Gram and Schmidt's process, on the model's curves and then on waves of rising frequency.
  std::vector<Curve> basis;
  const auto add_if_new = [&](Curve curve) {
    const double size = std::sqrt(area.dot(curve.cwiseAbs2()));
    for (const Curve& each : basis) curve -= area.dot(each.cwiseProduct(curve)) * each;
    const double rest = std::sqrt(area.dot(curve.cwiseAbs2()));
    if (rest > kLeastNewShare * size) basis.emplace_back(curve / rest);
    return rest > kLeastNewShare * size;
  };
  for (int i = 0; i < own.cols(); ++i) add_if_new(own.col(i));
  for (int wave = 1, found = 0; wave < radii && found < kCount; ++wave) {
    Curve curve = Curve::Zero();
    for (int i = 0; i < radii; ++i) curve[i] = std::sin(M_PI * (wave + 0.5) * i / radii);
    if (add_if_new(curve)) outward_px_.col(found++) = basis.back();
  }
}

Eigen::Matrix<double, 2, LensShapes::kCount> LensShapes::At(const Eigen::Vector2d& pixel) const {
  const Eigen::Vector2d from_centre_px = pixel - centre_;
  const double radius_px = from_centre_px.norm();
  if (step_px_ == 0 || radius_px == 0) return Eigen::Matrix<double, 2, kCount>::Zero();
  const double place = std::min<double>(radius_px / step_px_, kRadii - 1);
  const int inner = std::min(static_cast<int>(place), kRadii - 2);
  return from_centre_px / radius_px *
         ((inner + 1 - place) * outward_px_.row(inner) +
          (place - inner) * outward_px_.row(inner + 1));
}

}  // namespace rivio::batch
