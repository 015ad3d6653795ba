#pragma once

#include <span>
#include <vector>

#include "rivio/geometry/measurements.h"

namespace rivio {

/// A stretch in which a sensor did not report what happened.
struct ImuOutage {
  enum class Kind {
    kSaturated,
    kFrozen,  ///< Held, or bridged by a straight line.
  };
  enum class Sensor { kGyroscope, kAccelerometer };

  Kind kind = Kind::kFrozen;
  Sensor sensor = Sensor::kGyroscope;
  int64_t from_ns = 0;
  int64_t to_ns = 0;
};

/// Finds the outages, and gives their samples the noise that stands for what they missed.
std::vector<ImuOutage> MarkOutages(std::span<ImuSample> log);

}  // namespace rivio
