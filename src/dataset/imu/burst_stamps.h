#pragma once

#include <span>

#include "rivio/geometry/measurements.h"

namespace rivio {

/// Whether most samples arrive in bursts, stamped with their arrival.
bool IsBatched(std::span<const ImuSample> log);

/// Spaces the stamps of a batched log evenly. The last sample of a burst is the freshest, so those
/// stamps are trusted: a line through many of them where it fits, and each by itself where samples
/// were lost.
void SpreadBursts(std::span<ImuSample> log);

}  // namespace rivio
