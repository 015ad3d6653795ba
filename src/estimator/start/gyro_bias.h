#pragma once

#include <optional>

#include "estimator/start/motion_window.h"

namespace rivio {

/// The gyroscope bias under which the rays of pairs of keyframes best lie in epipolar planes.
Eigen::Vector3d EstimateGyroBias(const MotionWindow& window);

}  // namespace rivio
