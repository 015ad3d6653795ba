#pragma once

#include "common/indexed.h"
#include "estimator/estimator.h"

namespace rivio {

/// Puts the doubts that the result's evidence raises before those that it has. A run that is
/// clearly lost gets a divergence. `estimates` stand in for those of `result`.
void JudgeHealth(const EstimatorSetup& setup, const Indexed<StateEstimate>& estimates,
                 EstimatorResult& result);

}  // namespace rivio
