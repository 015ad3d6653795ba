#include "rivio/geometry/camera.h"

#include <Eigen/LU>
#include <cmath>

namespace rivio {
namespace {

constexpr int kMaxNewtonSteps = 20;
constexpr double kNewtonTolerance = 1e-11;

/// A point on the distorted unit-focal plane, with its derivatives.
struct Distorted {
  Eigen::Vector2d xy;
  Camera::PointJacobian d_point;
  Eigen::Matrix<double, 2, 4> d_coefficients;
};

bool DistortRadialTangential(const Camera& camera, const Eigen::Vector3d& point, Distorted& out) {
  // Beyond about 84 degrees off the axis a pinhole model means nothing.
  if (!(point.z() > 0) || point.head<2>().squaredNorm() > 100 * point.z() * point.z()) return false;
  const double k1 = camera.intrinsics[4];
  const double k2 = camera.intrinsics[5];
  const double k3 = camera.radial_k3;
  const double p1 = camera.intrinsics[6];
  const double p2 = camera.intrinsics[7];
  const double inverse_z = 1 / point.z();
  const double x = point.x() * inverse_z;
  const double y = point.y() * inverse_z;
  const double r2 = x * x + y * y;
  const double gain = 1 + r2 * (k1 + r2 * (k2 + r2 * k3));
  const double slope = 2 * (k1 + r2 * (2 * k2 + 3 * r2 * k3));
  if (gain <= 0 || gain + slope * r2 <= 0) return false;
  out.xy << x * gain + 2 * p1 * x * y + p2 * (r2 + 2 * x * x),
      y * gain + p1 * (r2 + 2 * y * y) + 2 * p2 * x * y;
  const double xx = (gain + slope * x * x + 2 * p1 * y + 6 * p2 * x) * inverse_z;
  const double xy = (slope * x * y + 2 * p1 * x + 2 * p2 * y) * inverse_z;
  const double yy = (gain + slope * y * y + 6 * p1 * y + 2 * p2 * x) * inverse_z;
  out.d_point << xx, xy, -(xx * x + xy * y), xy, yy, -(xy * x + yy * y);
  out.d_coefficients << x * r2, x * r2 * r2, 2 * x * y, r2 + 2 * x * x,  //
      y * r2, y * r2 * r2, r2 + 2 * y * y, 2 * x * y;
  return true;
}

/// The distorted radius at an angle from the axis, and its derivative.
Eigen::Vector2d EquidistantRadius(const Camera& camera, double angle_rad) {
  const auto k = camera.intrinsics.tail<4>();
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

std::optional<Eigen::Vector3d> UndistortRadialTangential(const Camera& camera,
                                                         const Eigen::Vector2d& xy) {
  Eigen::Vector3d ray(xy.x(), xy.y(), 1);
  Distorted distorted;
  for (int i = 0; i < kMaxNewtonSteps && DistortRadialTangential(camera, ray, distorted); ++i) {
    const Eigen::Vector2d miss = xy - distorted.xy;
    const Eigen::Matrix2d slope = distorted.d_point.leftCols<2>();
    ray.head<2>() += slope.inverse() * miss;
    // Convergence is quadratic, so the step just taken leaves about the square of the miss.
    if (miss.squaredNorm() < kNewtonTolerance) return ray.normalized();
  }
  return std::nullopt;
}

std::optional<Eigen::Vector3d> UndistortEquidistant(const Camera& camera,
                                                    const Eigen::Vector2d& xy) {
  const double target = xy.norm();
  if (target < 1e-9) return Eigen::Vector3d(xy.x(), xy.y(), 1);
  double angle = target;
  for (int i = 0; i < kMaxNewtonSteps; ++i) {
    const Eigen::Vector2d radius = EquidistantRadius(camera, angle);
    if (radius[1] <= 0) break;
    const double miss = target - radius[0];
    angle += miss / radius[1];
    if (miss * miss < kNewtonTolerance) {
      const Eigen::Vector2d sideways = std::sin(angle) / target * xy;
      return Eigen::Vector3d(sideways.x(), sideways.y(), std::cos(angle));
    }
  }
  return std::nullopt;
}

}  // namespace

std::optional<Eigen::Vector2d> Camera::Project(const Eigen::Vector3d& point_c,
                                               PointJacobian* d_point,
                                               IntrinsicsJacobian* d_intrinsics) const {
  Distorted distorted;
  const bool valid = distortion == Distortion::kEquidistant
                         ? DistortEquidistant(*this, point_c, distorted)
                         : DistortRadialTangential(*this, point_c, distorted);
  if (!valid) return std::nullopt;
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
  return distortion == Distortion::kEquidistant ? UndistortEquidistant(*this, xy)
                                                : UndistortRadialTangential(*this, xy);
}

}  // namespace rivio
