// Devernay and Faugeras, "Straight lines have to be straight", Machine Vision and Applications,
// 2001. A pinhole's radius r becomes atan(2 r tan(w / 2)) / w.

#include <algorithm>
#include <cmath>
#include <numbers>

#include "geometry/cameras/lens.h"

namespace rivio {
namespace {

constexpr double kMaxFovAngleRad = 2.0;

/// The model is even in w, and tends to a pinhole at zero, where its formula divides by zero.
double FovCoefficient(const Camera& camera) {
  const double w = camera.intrinsics[kFirstCoefficient];
  return std::copysign(std::max(std::abs(w), 1e-6), w);
}

bool DistortFov(const Camera& camera, const Eigen::Vector3d& point, Distorted& out) {
  const double w = FovCoefficient(camera);
  const double stretch = 2 * std::tan(w / 2);
  const double z = point.z();
  const double off_axis = point.head<2>().norm();
  const bool on_axis = off_axis <= 1e-9 * z && z > 0;
  const double angle = std::atan2(std::abs(stretch) * off_axis, z);
  if (!on_axis && !(off_axis > 0 && angle <= kMaxFovAngleRad)) return false;

  const double gain = on_axis ? stretch / (w * z) : angle / (std::abs(w) * off_axis);
  const double inverse_square = 1 / (w * (stretch * stretch * off_axis * off_axis + z * z));
  const Eigen::Vector2d sideways = point.head<2>();
  out.xy = gain * sideways;
  out.d_point.leftCols<2>() = gain * Eigen::Matrix2d::Identity();
  if (!on_axis) {
    out.d_point.leftCols<2>() += (stretch * z * inverse_square - gain) / (off_axis * off_axis) *
                                 sideways * sideways.transpose();
  }
  out.d_point.col(2) = -stretch * inverse_square * sideways;
  out.d_coefficients.setZero();
  out.d_coefficients.col(0) =
      ((1 + stretch * stretch / 4) * z * inverse_square - gain / w) * sideways;
  return true;
}

std::optional<Eigen::Vector3d> UndistortFov(const Camera& camera, const Eigen::Vector2d& xy) {
  const double w = std::abs(FovCoefficient(camera));
  const double radius = xy.norm();
  const double angle = w * radius;
  if (!(angle <= kMaxFovAngleRad)) return std::nullopt;
  const double gain = (radius > 0 ? std::sin(angle) / radius : w) / (2 * std::tan(w / 2));
  return Eigen::Vector3d(gain * xy.x(), gain * xy.y(), std::cos(angle)).normalized();
}

bool IsValidFov(const Camera& camera) {
  const double w = camera.intrinsics[kFirstCoefficient];
  return w >= 0 && w < std::numbers::pi;
}

double FovCentreShift(const Camera& camera) {
  const double w = FovCoefficient(camera);
  return w / (2 * std::tan(w / 2)) - 1;
}

}  // namespace

const Lens kFieldOfViewLens = {
    "fov",         "w",          1,          {1e-3, 1e-4, 1e-4, 1e-4},
    DistortFov,    UndistortFov, IsValidFov, "w from 0 to pi, in radians",
    FovCentreShift};

}  // namespace rivio
