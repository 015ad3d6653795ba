#pragma once

#include <Eigen/Core>
#include <cmath>

#include "geometry/linear_solvers.h"
#include "rivio/geometry/so3.h"

namespace rivio {

/// Unlike the arc cosine of the trace, this stays exact near 0 and 180 degrees.
inline double AngleBetweenDeg(const Eigen::Matrix3d& a, const Eigen::Matrix3d& b) {
  const Eigen::Matrix3d R = a.transpose() * b;
  const Eigen::Vector3d twice_sine(R(2, 1) - R(1, 2), R(0, 2) - R(2, 0), R(1, 0) - R(0, 1));
  return kDegreesPerRadian * std::atan2(twice_sine.norm(), R.trace() - 1);
}

/// As BestRotation, among rotations about z.
inline Eigen::Matrix3d BestYaw(const Eigen::Matrix3d& correlation) {
  const Eigen::Matrix3d& c = correlation;
  return ExpSo3({0, 0, std::atan2(c(1, 0) - c(0, 1), c(0, 0) + c(1, 1))});
}

}  // namespace rivio
