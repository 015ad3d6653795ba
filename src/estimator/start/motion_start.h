#pragma once

#include <optional>
#include <span>
#include <string>

#include "rivio/estimator/options.h"
#include "rivio/estimator/start.h"
#include "rivio/geometry/measurements.h"

namespace rivio {

struct MotionStart {
  std::optional<FilterStart> start;
  double scale_sigma = 1;  ///< Over the scale.
  bool accelerometer_is_reversed = false;
  std::string obstacle;  ///< Why there is no start.
};

/// The state at the first of `frames`, from all of them. Its covariance is wide enough for a filter
/// to go over them again.
MotionStart StartInMotion(std::span<const TrackedFrame> frames, std::span<const ImuSample> imu_log,
                          const Rig& rig, const EstimatorOptions& options);

}  // namespace rivio
