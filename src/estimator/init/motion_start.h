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
  bool scale_is_sure = false;  ///< If not, a longer look ahead should help.
  std::string obstacle;        ///< Why there is no start.
};

/// The state at the first of `frames`, from all of them.
MotionStart StartInMotion(std::span<const TrackedFrame> frames, std::span<const ImuSample> imu_log,
                          const Rig& rig, const EstimatorOptions& options);

}  // namespace rivio
