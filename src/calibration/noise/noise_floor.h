#pragma once

#include <optional>
#include <span>

#include "rivio/geometry/measurements.h"

namespace rivio {

struct NoiseFloor {
  double gyro_density = 0;
  double accel_density = 0;
};

/// The white noise that the quieter parts of the log leave room for. Motion and vibration only add
/// to it, so the sensors' true densities are no higher. Nothing for too short a log. Readings are
/// first averaged over `average_s`; under the default, that would miss what a low-pass filter has
/// spread.
std::optional<NoiseFloor> MeasureNoiseFloor(std::span<const ImuSample> log,
                                            double average_s = 0.04);

}  // namespace rivio
