#pragma once

#include <span>

#include "rivio/geometry/measurements.h"
#include "rivio/geometry/rig.h"

namespace rivio {

/// How many samples before a stretch LocalImuNoise looks at, for the log's usual step.
inline constexpr int kImuHistorySamples = 12;

/// `noise`, raised where the readings between the two times are guesses: across a gap in `log`,
/// and where its samples say so themselves.
ImuNoise LocalImuNoise(ImuNoise noise, std::span<const ImuSample> log, int64_t from_ns,
                       int64_t to_ns);

}  // namespace rivio
