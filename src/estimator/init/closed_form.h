#pragma once

#include <optional>

#include "estimator/init/motion_window.h"

namespace rivio {

/// The gyroscope bias under which the rays of pairs of keyframes best lie in epipolar planes.
Eigen::Vector3d EstimateGyroBias(const MotionWindow& window);

/// The first keyframe's tilt and velocity, in a level world frame whose origin it is. With the
/// rotations known, rays that must meet are linear in velocity and gravity.
std::optional<NavState> SolveVelocityAndGravity(const MotionWindow& window,
                                                const Eigen::Vector3d& gyro_bias_radps);

}  // namespace rivio
