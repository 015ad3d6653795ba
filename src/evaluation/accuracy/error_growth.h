#pragma once

#include <span>

#include "rivio/evaluation/run_score.h"

namespace rivio {

/// For each second, the largest error of a pose relative to the last one before that second.
/// `errors` are those of `matches` after alignment, which serve where there are no orientations.
ErrorGrowth GrowthOfError(std::span<const PoseMatch> matches,
                          std::span<const AbsoluteError> errors);

}  // namespace rivio
