#pragma once

#include <cstddef>
#include <span>

#include "rivio/evaluation/evaluate.h"

namespace rivio {

/// Throws InputError for a delta that makes no sense.
void CheckRpeSpecs(std::span<const RpeSpec> specs);

/// Throws InputError if the options make no sense, alone or for these trajectories.
void CheckEvaluationInputs(const Trajectory& reference, const Trajectory& estimate,
                           const EvaluationOptions& options);

/// Throws InputError, giving both time ranges, if the matches are too few for the alignment.
void CheckMatchCount(size_t matches, const Trajectory& reference, const Trajectory& estimate,
                     const EvaluationOptions& options);

}  // namespace rivio
