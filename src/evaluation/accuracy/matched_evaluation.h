#pragma once

#include <span>
#include <vector>

#include "evaluation/explanations/diagnosis.h"
#include "rivio/evaluation/evaluate.h"

namespace rivio {

struct MatchedEvaluation {
  Evaluation evaluation;
  std::vector<PoseMatch> matches;
  std::optional<Trajectory> converted_reference;  ///< Where the matches are not of the one given.
};

/// Evaluate, for callers that go on to use the matches.
MatchedEvaluation EvaluateKeepingMatches(const Trajectory& given_reference,
                                         const Trajectory& given_estimate,
                                         const EvaluationOptions& given_options,
                                         EstimateOrigin origin);

std::vector<AbsoluteError> AbsoluteErrors(std::span<const PoseMatch> matches,
                                          const Alignment& alignment, bool with_rotation);

/// `errors` is not empty.
ApeResult SummariseApe(std::span<const AbsoluteError> errors);

}  // namespace rivio
