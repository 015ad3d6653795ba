#pragma once

#include <optional>
#include <span>

#include "estimator/estimator.h"

namespace rivio {

/// A trial run of the invariant filter, free to move the calibration far from the given one.
struct Pilot {
  std::optional<EstimatorResult> result;  ///< Absent if it found no start.
  double covered_share = 0;               ///< Of the frames.

  /// Whether its calibration means something.
  bool is_sound() const;
};

EstimatorOptions PilotOptions();

Pilot RunPilot(Rig rig, std::span<const ImuSample> imu, std::span<const TrackedFrame> frames,
               const EstimatorOptions& options = PilotOptions());

/// By the first seconds in which the images and the accelerometer clearly move with or against each
/// other.
bool AccelerometerIsReversed(const Rig& rig, std::span<const ImuSample> imu,
                             std::span<const TrackedFrame> frames);

}  // namespace rivio
