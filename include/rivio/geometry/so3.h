#pragma once

#include <Eigen/Core>
#include <cmath>

namespace rivio {

/// The matrix with `Skew(a) * b == a.cross(b)`.
inline Eigen::Matrix3d Skew(const Eigen::Vector3d& a) {
  Eigen::Matrix3d skew;
  skew << 0, -a.z(), a.y(), a.z(), 0, -a.x(), -a.y(), a.x(), 0;
  return skew;
}

Eigen::Matrix3d ExpSo3(const Eigen::Vector3d& rotation_rad);

/// The rotation vector of length at most pi.
Eigen::Vector3d LogSo3(const Eigen::Matrix3d& rotation);

/// `Exp(a + d) = Exp(LeftJacobianSo3(a) * d) * Exp(a)` to first order. The right Jacobian of `a`
/// is the left Jacobian of `-a`.
Eigen::Matrix3d LeftJacobianSo3(const Eigen::Vector3d& rotation_rad);

/// Removes the rounding error that long products of rotations gather.
Eigen::Matrix3d Renormalised(const Eigen::Matrix3d& rotation);

inline constexpr double kDegreesPerRadian = 180 / static_cast<double>(EIGEN_PI);

/// Unlike the arc cosine of the trace, this stays exact near 0 and 180 degrees.
inline double AngleBetweenDeg(const Eigen::Matrix3d& a, const Eigen::Matrix3d& b) {
  const Eigen::Matrix3d R = a.transpose() * b;
  const Eigen::Vector3d twice_sine(R(2, 1) - R(1, 2), R(0, 2) - R(2, 0), R(1, 0) - R(0, 1));
  return kDegreesPerRadian * std::atan2(twice_sine.norm(), R.trace() - 1);
}

}  // namespace rivio
