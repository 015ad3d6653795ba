#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "rivio/evaluation/association.h"
#include "rivio/evaluation/metrics.h"
#include "rivio/evaluation/run_score.h"

namespace rivio {

struct PosePair {
  size_t from = 0;
  size_t to = 0;

  bool operator==(const PosePair&) const = default;
};

/// Indices into `matches`. `scale` multiplies the estimate's positions. With `split_at_holes`, each
/// stretch between holes is paired as a trajectory of its own.
std::vector<PosePair> SelectPairs(std::span<const PoseMatch> matches, const RpeSpec& spec,
                                  double scale, bool split_at_holes);

/// `pairs` is not empty.
RpeResult RelativeError(std::span<const PoseMatch> matches, std::span<const PosePair> pairs,
                        const RpeSpec& spec, double scale);

/// No segment spans a hole. Nothing if none fits.
std::optional<Drift> KittiDrift(std::span<const PoseMatch> matches, double scale);

/// For each second, the largest error of a pose relative to the last one before that second.
/// `errors` are those of `matches` after alignment, which serve where there are no orientations.
ErrorGrowth GrowthOfError(std::span<const PoseMatch> matches,
                          std::span<const AbsoluteError> errors);

}  // namespace rivio
