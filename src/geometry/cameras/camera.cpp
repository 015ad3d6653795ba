#include "rivio/geometry/camera.h"

#include <algorithm>
#include <stdexcept>

#include "geometry/cameras/lens.h"

namespace rivio {
namespace {

/// The switch has no default, so that a model without a lens does not compile.
const Lens* FindLens(Distortion distortion) {
#pragma GCC diagnostic push
#pragma GCC diagnostic error "-Wswitch"
  switch (distortion) {
    case Distortion::kRadialTangential:
      return &kRadialTangentialLens;
    case Distortion::kEquidistant:
      return &kEquidistantLens;
    case Distortion::kRational:
      return &kRationalLens;
    case Distortion::kDoubleSphere:
      return &kDoubleSphereLens;
    case Distortion::kExtendedUnified:
      return &kExtendedUnifiedLens;
    case Distortion::kUnified:
      return &kUnifiedLens;
    case Distortion::kFieldOfView:
      return &kFieldOfViewLens;
  }
#pragma GCC diagnostic pop
  return nullptr;
}

}  // namespace

const Lens& LensOf(Distortion distortion) {
  const Lens* lens = FindLens(distortion);
  if (lens == nullptr) throw std::invalid_argument("There is no such lens model.");
  return *lens;
}

std::vector<Distortion> AllDistortions() {
  std::vector<Distortion> all;
  for (int i = 0; FindLens(Distortion{i}) != nullptr; ++i) all.push_back(Distortion{i});
  return all;
}

Eigen::Vector4d DistortionPriorSigmas(const Camera& camera) {
  return Eigen::Vector4d(LensOf(camera.distortion).prior_sigmas.data());
}

std::vector<double> LensCoefficients(const Camera& camera) {
  const double* first = camera.intrinsics.data() + kFirstCoefficient;
  return {first, first + LensOf(camera.distortion).coefficients};
}

void SetLens(Distortion distortion, std::span<const double> coefficients, Camera& camera) {
  camera.distortion = distortion;
  camera.intrinsics.tail<Camera::Intrinsics::SizeAtCompileTime - kFirstCoefficient>().setZero();
  std::copy_n(coefficients.begin(), std::min(coefficients.size(), LensOf(distortion).coefficients),
              camera.intrinsics.data() + kFirstCoefficient);
}

std::optional<std::string> FaultOfLens(const Camera& camera) {
  const Lens& lens = LensOf(camera.distortion);
  if (lens.is_valid == nullptr || lens.is_valid(camera)) return std::nullopt;
  return std::string("the model ").append(lens.name).append(" needs ").append(lens.ranges) + ".";
}

double Camera::focal_px() const {
  const auto centre_shift = LensOf(distortion).centre_shift;
  const double mean_px = 0.5 * (intrinsics[0] + intrinsics[1]);
  return centre_shift != nullptr ? mean_px / (1 + centre_shift(*this)) : mean_px;
}

std::optional<Eigen::Vector2d> Camera::Project(const Eigen::Vector3d& point_c,
                                               PointJacobian* d_point,
                                               IntrinsicsJacobian* d_intrinsics) const {
  Distorted distorted;
  if (!LensOf(distortion).distort(*this, point_c, distorted)) return std::nullopt;
  const auto focal = intrinsics.head<2>().asDiagonal();
  if (d_point != nullptr) *d_point = focal * distorted.d_point;
  if (d_intrinsics != nullptr) {
    d_intrinsics->leftCols<4>() << distorted.xy.x(), 0, 1, 0, 0, distorted.xy.y(), 0, 1;
    d_intrinsics->rightCols<4>() = focal * distorted.d_coefficients;
  }
  return focal * distorted.xy + intrinsics.segment<2>(2);
}

std::optional<Eigen::Vector3d> Camera::Unproject(const Eigen::Vector2d& pixel) const {
  const Eigen::Vector2d xy = (pixel - intrinsics.segment<2>(2)).cwiseQuotient(intrinsics.head<2>());
  return LensOf(distortion).undistort(*this, xy);
}

}  // namespace rivio
