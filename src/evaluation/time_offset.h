#pragma once

#include "rivio/evaluation/evaluate.h"

namespace rivio {

/// The offset at which the two paths align best: the best on a grid around the association's, then
/// fitted together with the alignment. It is the association's if they overlap at none of them.
double EstimateTimeOffset(const Trajectory& reference, const Trajectory& estimate,
                          const EvaluationOptions& options);

}  // namespace rivio
