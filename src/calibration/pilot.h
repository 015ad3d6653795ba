#pragma once

#include <optional>
#include <span>
#include <string>

#include "estimator/estimator.h"
#include "rivio/dataset/sequence.h"

namespace rivio {

/// A shorter recording shows a trial run nothing.
inline constexpr double kShortestPilotS = 3;

/// The tracks of the stretch that shows a trial run most.
std::vector<TrackedFrame> TrackForPilots(const Sequence& sequence, int threads);

/// A trial run of the preparing filter.
struct Pilot {
  std::optional<EstimatorResult> result;  ///< Absent if it found no start.
  std::string obstacle;                   ///< Why not.
  double covered_share = 0;               ///< Of the frames.

  /// Whether its calibration means something.
  bool is_sound() const;
  /// The share of features rejected, or one for a pilot that did not finish.
  double misfit() const;
};

Pilot RunTrial(const Rig& rig, std::span<const ImuSample> imu, std::span<const TrackedFrame> frames,
               const EstimatorOptions& options);

/// `options`, with priors that let the calibration move far from the given one.
EstimatorOptions WithLooseCalibration(EstimatorOptions options);

/// A trial with a loose calibration, in which every camera may have a rolling shutter. It takes the
/// IMU's noise as given, since more noise would hide the faults that it looks for.
Pilot RunPilot(const std::string& filter, Rig rig, std::span<const ImuSample> imu,
               std::span<const TrackedFrame> frames);

/// By the first seconds in which the images and the accelerometer clearly move with or against each
/// other.
bool AccelerometerIsReversed(const Rig& rig, std::span<const ImuSample> imu,
                             std::span<const TrackedFrame> frames);

}  // namespace rivio
