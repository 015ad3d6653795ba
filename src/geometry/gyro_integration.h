#pragma once

#include <span>

#include "rivio/geometry/measurements.h"

namespace rivio {

/// The rotation vector of one step, with the rate linear between the two readings.
Eigen::Vector3d GyroIncrement(const ImuSample& from, const ImuSample& to);

/// `R_start_i` carried from `from_ns` to `to_ns` by the raw gyroscope. `log` is not empty.
Eigen::Matrix3d IntegrateGyro(std::span<const ImuSample> log, int64_t from_ns, int64_t to_ns,
                              Eigen::Matrix3d R_start_i = Eigen::Matrix3d::Identity());

}  // namespace rivio
