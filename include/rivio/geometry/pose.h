#pragma once

#include <Eigen/Core>

namespace rivio {

using Vector6d = Eigen::Matrix<double, 6, 1>;
using Matrix6d = Eigen::Matrix<double, 6, 6>;

/// A rigid transformation. `T_a_b` maps points from frame b to frame a.
struct Pose {
  Eigen::Matrix3d R = Eigen::Matrix3d::Identity();
  Eigen::Vector3d p = Eigen::Vector3d::Zero();

  Pose Inverse() const { return {R.transpose(), -(R.transpose() * p)}; }
  Pose operator*(const Pose& other) const { return {R * other.R, R * other.p + p}; }
  Eigen::Vector3d operator*(const Eigen::Vector3d& point) const { return R * point + p; }
};

/// Linear in position and along the shortest arc in rotation; `fraction` 0 gives `a`.
Pose Interpolate(const Pose& a, const Pose& b, double fraction);

}  // namespace rivio
