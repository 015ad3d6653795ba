#pragma once

#include <optional>
#include <span>
#include <string>

#include "rivio/evaluation/evaluate.h"

namespace rivio {

/// The offset at which the two paths align best: the best on a grid around the association's, then
/// fitted together with the alignment. It is the association's if they overlap at none of them.
double EstimateTimeOffset(const Trajectory& reference, const Trajectory& estimate,
                          const EvaluationOptions& options);

/// Names an offset, beyond the association's, at which the positions would agree far better.
/// `errors` are those of the alignment in `options`.
std::optional<std::string> DiagnoseTimeOffset(const Trajectory& reference,
                                              const Trajectory& estimate,
                                              const EvaluationOptions& options,
                                              std::span<const AbsoluteError> errors);

}  // namespace rivio
