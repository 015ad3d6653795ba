#pragma once

#include "estimator/estimator.h"

namespace rivio {

/// Fills in the result's doubts from its own evidence. A run that is clearly lost gets a
/// divergence.
void JudgeHealth(const EstimatorInput& input, EstimatorResult& result);

}  // namespace rivio
