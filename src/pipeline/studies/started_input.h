#pragma once

#include <stdexcept>

#include "estimator/estimator.h"
#include "estimator/init/find_start.h"
#include "rivio/dataset/sequence.h"

namespace rivio {

/// An estimator's input, with the start that the tracks show. It refers to `data`. Throws
/// std::runtime_error if there is no start.
inline EstimatorInput StartedInput(const SequenceData& data, const EstimatorOptions& options,
                                   std::span<const TrackedFrame> frames) {
  Initialiser initialiser(data.rig, options, data.imu);
  const std::optional<Initialisation> found = FindStart(initialiser, frames);
  if (!found) throw std::runtime_error("the filters never initialised: " + initialiser.obstacle());
  return InputFrom(*found, data.rig, options, data.imu);
}

}  // namespace rivio
