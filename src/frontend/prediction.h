#pragma once

#include <optional>
#include <span>

#include "frontend/matchers/matcher.h"
#include "rivio/geometry/measurements.h"

namespace rivio {

/// `R_to_from` of the IMU between two times, from the raw gyroscope.
Eigen::Matrix3d GyroRotation(std::span<const ImuSample> imu_log, int64_t from_ns, int64_t to_ns);

/// The request to find a feature after the rotation `R_to_from`. Nothing if it turns out of sight.
std::optional<Match> PredictMatch(int slot, const Eigen::Vector2f& pixel,
                                  const Eigen::Vector3d& ray, const Camera& from, const Camera& to,
                                  const Eigen::Matrix3d& R_to_from);

}  // namespace rivio
