#pragma once

#include <span>

#include "rivio/geometry/measurements.h"
#include "rivio/geometry/rig.h"

namespace rivio {

ImuSample MeanReading(std::span<const ImuSample> readings);

/// Whether the readings could be those of a vehicle that stands still: the angle and the velocity,
/// integrated about the mean readings, stay near zero. Vibration leads nowhere, and so passes.
bool IsSteady(std::span<const ImuSample> readings, const ImuNoise& noise);

}  // namespace rivio
