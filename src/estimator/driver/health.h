#pragma once

#include "common/indexed.h"
#include "estimator/estimator.h"

namespace rivio {

/// Sets the result's expected error, and puts the doubts that its evidence raises before those that
/// it has. `estimates` stand in for those of `result`.
void JudgeHealth(const EstimatorSetup& setup, const Indexed<StateEstimate>& estimates,
                 EstimatorResult& result);

}  // namespace rivio
