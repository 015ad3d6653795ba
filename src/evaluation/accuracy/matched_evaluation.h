#pragma once

#include <span>
#include <vector>

#include "rivio/evaluation/evaluate.h"

namespace rivio {

/// Evaluate, for callers that go on to use the matches.
Evaluation EvaluateKeepingMatches(const Trajectory& reference, const Trajectory& estimate,
                                  EvaluationOptions options, std::vector<PoseMatch>& matches);

std::vector<AbsoluteError> AbsoluteErrors(std::span<const PoseMatch> matches,
                                          const Alignment& alignment, bool with_rotation);

/// `errors` is not empty.
ApeResult SummariseApe(std::span<const AbsoluteError> errors);

}  // namespace rivio
