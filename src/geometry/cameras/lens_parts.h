#pragma once

#include "geometry/cameras/lens.h"

// The steps that several lens models share.
namespace rivio {

inline constexpr int kMaxUndistortSteps = 20;
inline constexpr double kUndistortTolerance = 1e-11;

/// A radial gain, and its derivative by the squared radius, times two.
struct RadialGain {
  double gain = 1;
  double slope = 0;
  double divisor = 1;  ///< What the polynomial in k1 to k3 was divided by.
};

/// The gain at a squared radius.
using RadialModel = RadialGain (*)(const Camera& camera, double r2);

/// 1 + a r^2 + b r^4 + c r^6.
inline RadialGain EvenPolynomial(double r2, double a, double b, double c) {
  return {1 + r2 * (a + r2 * (b + r2 * c)), 2 * (a + r2 * (2 * b + 3 * r2 * c))};
}

/// A point of the unit-focal plane after radial and tangential distortion, and the symmetric
/// derivative of that. Plain numbers stay in registers, where small matrices would not.
struct PlaneDistortion {
  double x, y;
  double xx, xy, yy;
  double divisor;
  bool is_valid;
};

template <RadialModel kRadial>
[[gnu::always_inline]] inline PlaneDistortion DistortPlane(const Camera& camera, double x,
                                                           double y) {
  // Beyond about 84 degrees off the axis a pinhole model means nothing.
  constexpr double kLargestRadius2 = 100;
  const double p1 = camera.intrinsics[6];
  const double p2 = camera.intrinsics[7];
  const double r2 = x * x + y * y;
  const auto [gain, slope, divisor] = kRadial(camera, r2);
  return {x * gain + (2 * p1 * x * y + p2 * (r2 + 2 * x * x)),
          y * gain + (p1 * (r2 + 2 * y * y) + 2 * p2 * x * y),
          gain + slope * (x * x) + (2 * p1 * y + 6 * p2 * x),
          slope * (x * y) + (2 * p1 * x + 2 * p2 * y),
          gain + slope * (y * y) + (6 * p1 * y + 2 * p2 * x),
          divisor,
          r2 <= kLargestRadius2 && divisor > 0 && gain > 0 && gain + slope * r2 > 0};
}

/// A pinhole with that distortion.
template <RadialModel kRadial>
bool DistortPinhole(const Camera& camera, const Eigen::Vector3d& point, Distorted& out) {
  if (!(point.z() > 0)) return false;
  const double inverse_z = 1 / point.z();
  const double x = point.x() * inverse_z;
  const double y = point.y() * inverse_z;
  const PlaneDistortion at = DistortPlane<kRadial>(camera, x, y);
  if (!at.is_valid) return false;
  out.xy = Eigen::Vector2d(at.x, at.y);
  const Eigen::Vector2d by_x = inverse_z * Eigen::Vector2d(at.xx, at.xy);
  const Eigen::Vector2d by_y = inverse_z * Eigen::Vector2d(at.xy, at.yy);
  out.d_point.col(0) = by_x;
  out.d_point.col(1) = by_y;
  out.d_point.col(2) = -x * by_x - y * by_y;
  const double r2 = x * x + y * y;
  const Eigen::Vector2d by_k1 = r2 / at.divisor * Eigen::Vector2d(x, y);
  out.d_coefficients.col(0) = by_k1;
  out.d_coefficients.col(1) = r2 * by_k1;
  out.d_coefficients.col(2) = Eigen::Vector2d(2 * x * y, r2 + 2 * y * y);
  out.d_coefficients.col(3) = Eigen::Vector2d(r2 + 2 * x * x, 2 * x * y);
  return true;
}

/// Inverts DistortPinhole by Newton's method.
template <RadialModel kRadial>
std::optional<Eigen::Vector3d> UndistortPinhole(const Camera& camera, const Eigen::Vector2d& xy) {
  double x = xy.x();
  double y = xy.y();
  for (int i = 0; i < kMaxUndistortSteps; ++i) {
    const PlaneDistortion at = DistortPlane<kRadial>(camera, x, y);
    if (!at.is_valid) break;
    const double miss_x = xy.x() - at.x;
    const double miss_y = xy.y() - at.y;
    const double inverse_determinant = 1 / (at.xx * at.yy - at.xy * at.xy);
    x += (at.yy * miss_x - at.xy * miss_y) * inverse_determinant;
    y += (at.xx * miss_y - at.xy * miss_x) * inverse_determinant;
    // Convergence is quadratic, so the step just taken leaves about the square of the miss.
    if (miss_x * miss_x + miss_y * miss_y < kUndistortTolerance) {
      const double z = 1 / std::sqrt(x * x + y * y + 1);
      return Eigen::Vector3d(x * z, y * z, z);
    }
  }
  return std::nullopt;
}

/// The extended unified projection, with the derivatives by alpha and beta in the first columns.
bool DistortEllipsoid(double alpha, double beta, const Eigen::Vector3d& point, Distorted& out);
std::optional<Eigen::Vector3d> UndistortEllipsoid(double alpha, double beta,
                                                  const Eigen::Vector2d& xy);

/// The point as seen from `xi` radii behind the centre of its own sphere.
inline Eigen::Vector3d ShiftedBack(const Eigen::Vector3d& point, double xi) {
  return {point.x(), point.y(), point.z() + xi * point.norm()};
}

/// Turns a derivative by ShiftedBack(point, xi) into one by the point.
inline void ChainShift(const Eigen::Vector3d& point, double xi, Camera::PointJacobian& d_point) {
  const double scale = xi / point.norm();
  for (int row = 0; row < 2; ++row) {
    const double by_z = scale * d_point(row, 2);
    for (int column = 0; column < 3; ++column) d_point(row, column) += by_z * point[column];
  }
}

/// The unit ray that ShiftedBack moves onto the unit ray `shifted`.
inline std::optional<Eigen::Vector3d> ShiftedForward(const std::optional<Eigen::Vector3d>& shifted,
                                                     double xi) {
  if (!shifted) return std::nullopt;
  const double along = xi * shifted->z();
  const double discriminant = along * along + 1 - xi * xi;
  if (!(discriminant > 0)) return std::nullopt;
  const double length = along + std::sqrt(discriminant);
  return Eigen::Vector3d(length * shifted->x(), length * shifted->y(), length * shifted->z() - xi);
}

}  // namespace rivio
