#pragma once

#include <Eigen/Core>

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

}  // namespace rivio
