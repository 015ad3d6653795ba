#pragma once

#include <optional>
#include <span>

#include "estimator/filter/evidence.h"
#include "rivio/geometry/measurements.h"
#include "rivio/geometry/rig.h"

namespace rivio {

/// `noise`, or an ordinary sensor's figures if the log is too quiet for it. The gyroscope's density
/// rises if the log plainly holds more white noise.
ImuNoise WithinNoiseFloor(ImuNoise noise, std::span<const ImuSample> log);

/// `noise`, with each term that a pilot's corrections clearly contradict moved a step their way.
/// Nothing if there is none.
std::optional<ImuNoise> RevisedNoise(const ImuNoise& given, ImuNoise noise,
                                     const FilterEvidence& evidence);

}  // namespace rivio
