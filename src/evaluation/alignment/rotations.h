#pragma once

#include <Eigen/Core>
#include <cmath>

#include "geometry/linear_solvers.h"
#include "rivio/geometry/so3.h"

namespace rivio {

/// As BestRotation, among rotations about z.
inline Eigen::Matrix3d BestYaw(const Eigen::Matrix3d& correlation) {
  const Eigen::Matrix3d& c = correlation;
  return ExpSo3({0, 0, std::atan2(c(1, 0) - c(0, 1), c(0, 0) + c(1, 1))});
}

}  // namespace rivio
