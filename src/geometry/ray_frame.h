#pragma once

#include <Eigen/Geometry>

namespace rivio {

/// A rotation whose z axis is the unit vector `ray`.
inline Eigen::Matrix3d FrameAlong(const Eigen::Vector3d& ray) {
  const Eigen::Vector3d across = ray.unitOrthogonal();
  Eigen::Matrix3d frame;
  frame << across, ray.cross(across), ray;
  return frame;
}

}  // namespace rivio
