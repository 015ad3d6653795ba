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

/// 1 + a r^2 + b r^4 + c r^6.
inline RadialGain EvenPolynomial(double r2, double a, double b, double c) {
  return {1 + r2 * (a + r2 * (b + r2 * c)), 2 * (a + r2 * (2 * b + 3 * r2 * c))};
}

/// A pinhole with the radial gain that `radial` gives for a squared radius, and with p1 and p2.
template <typename Radial>
bool DistortPinhole(const Camera& camera, const Eigen::Vector3d& point, Radial radial,
                    Distorted& out) {
  // Beyond about 84 degrees off the axis a pinhole model means nothing.
  if (!(point.z() > 0) || point.head<2>().squaredNorm() > 100 * point.z() * point.z()) return false;
  const double p1 = camera.intrinsics[6];
  const double p2 = camera.intrinsics[7];
  const double inverse_z = 1 / point.z();
  const double x = point.x() * inverse_z;
  const double y = point.y() * inverse_z;
  const double r2 = x * x + y * y;
  const auto [gain, slope, divisor] = radial(r2);
  if (divisor <= 0 || gain <= 0 || gain + slope * r2 <= 0) return false;
  out.xy << x * gain + 2 * p1 * x * y + p2 * (r2 + 2 * x * x),
      y * gain + p1 * (r2 + 2 * y * y) + 2 * p2 * x * y;
  const double xx = (gain + slope * x * x + 2 * p1 * y + 6 * p2 * x) * inverse_z;
  const double xy = (slope * x * y + 2 * p1 * x + 2 * p2 * y) * inverse_z;
  const double yy = (gain + slope * y * y + 6 * p1 * y + 2 * p2 * x) * inverse_z;
  out.d_point << xx, xy, -(xx * x + xy * y), xy, yy, -(xy * x + yy * y);
  const double by_k1 = r2 / divisor;
  out.d_coefficients << x * by_k1, x * by_k1 * r2, 2 * x * y, r2 + 2 * x * x,  //
      y * by_k1, y * by_k1 * r2, r2 + 2 * y * y, 2 * x * y;
  return true;
}

/// Inverts a lens that is built on DistortPinhole, by Newton's method.
std::optional<Eigen::Vector3d> UndistortPinhole(const Lens& lens, const Camera& camera,
                                                const Eigen::Vector2d& xy);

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
