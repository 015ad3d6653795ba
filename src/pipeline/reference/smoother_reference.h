#pragma once

#include <optional>
#include <string>

#include "common/indexed.h"
#include "estimator/estimator.h"
#include "pipeline/batch/shared_sequence.h"

namespace rivio {

/// Reads the first camera's images again, for loop closure. Empty for a sequence with a tracks
/// file. `sequence` must outlive it.
ImagePairSource ImagePairsOf(const Sequence& sequence);

/// Why the smoother's result must not serve as a reference, if there is a reason.
std::optional<std::string> ObjectionToReference(const EstimatorResult& smoothed, size_t poses);

ScoringTruth AsReference(const Indexed<StateEstimate>& smoothed);

}  // namespace rivio
