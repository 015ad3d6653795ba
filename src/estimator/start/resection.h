#pragma once

#include "estimator/start/motion_window.h"

namespace rivio {

/// A first guess of the structure, for bundle adjustment to refine. With the orientations known,
/// it places each keyframe by the points so far, and then the points by the keyframes so far.
VisualStructure GuessStructure(const MotionWindow& window, const Eigen::Vector3d& gyro_bias_radps);

}  // namespace rivio
