// Kannala and Brandt, "A generic camera model and calibration method for conventional, wide-angle,
// and fish-eye lenses", IEEE TPAMI, 2006.

#include <cmath>

#include "geometry/cameras/lens_parts.h"

namespace rivio {
namespace {

/// The distorted radius at an angle from the axis, and its derivative.
Eigen::Vector2d EquidistantRadius(const Camera& camera, double angle_rad) {
  const auto k = camera.intrinsics.segment<4>(kFirstCoefficient);
  const double a2 = angle_rad * angle_rad;
  return {angle_rad * (1 + a2 * (k[0] + a2 * (k[1] + a2 * (k[2] + a2 * k[3])))),
          1 + a2 * (3 * k[0] + a2 * (5 * k[1] + a2 * (7 * k[2] + a2 * 9 * k[3])))};
}

bool DistortEquidistant(const Camera& camera, const Eigen::Vector3d& point, Distorted& out) {
  constexpr double kMaxAngleRad = 2.0;
  const double off_axis = point.head<2>().norm();
  if (off_axis <= 1e-9 * point.z() && point.z() > 0) {
    out.xy = point.head<2>() / point.z();
    out.d_point = Camera::PointJacobian::Identity() / point.z();
    out.d_coefficients.setZero();
    return true;
  }
  const double angle = std::atan2(off_axis, point.z());
  const Eigen::Vector2d radius = EquidistantRadius(camera, angle);
  if (!(off_axis > 0) || angle > kMaxAngleRad || radius[1] <= 0) return false;
  const Eigen::Vector2d direction = point.head<2>() / off_axis;
  const double radial = radius[1] / point.squaredNorm();
  const double tangential = radius[0] / off_axis;
  out.xy = radius[0] * direction;
  out.d_point.leftCols<2>() =
      (radial * point.z() - tangential) * direction * direction.transpose() +
      tangential * Eigen::Matrix2d::Identity();
  out.d_point.col(2) = -radial * off_axis * direction;
  double power = angle;
  for (int i = 0; i < 4; ++i) {
    power *= angle * angle;
    out.d_coefficients.col(i) = power * direction;
  }
  return true;
}

std::optional<Eigen::Vector3d> UndistortEquidistant(const Camera& camera,
                                                    const Eigen::Vector2d& xy) {
  const double target = xy.norm();
  if (target < 1e-9) return Eigen::Vector3d(xy.x(), xy.y(), 1);
  double angle = target;
  for (int i = 0; i < kMaxUndistortSteps; ++i) {
    const Eigen::Vector2d radius = EquidistantRadius(camera, angle);
    if (radius[1] <= 0) break;
    const double miss = target - radius[0];
    angle += miss / radius[1];
    if (miss * miss < kUndistortTolerance) {
      const Eigen::Vector2d sideways = std::sin(angle) / target * xy;
      return Eigen::Vector3d(sideways.x(), sideways.y(), std::cos(angle));
    }
  }
  return std::nullopt;
}

}  // namespace

const Lens kEquidistantLens = {"equidistant",      "k1, k2, k3, k4",    4, {1e-3, 5e-4, 2e-4, 1e-4},
                               DistortEquidistant, UndistortEquidistant};

}  // namespace rivio
