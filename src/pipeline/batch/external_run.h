#pragma once

#include <array>

#include "pipeline/batch/run_outcome.h"

namespace rivio {

/// Of the files in a folder of another system's trajectories, in the order in which they are tried.
inline constexpr std::array kExternalExtensions = {".tum", ".txt", ".csv"};

/// Reads the run's external trajectory, and scores the part that spans the frames by the same rules
/// as a filter's. `reference` may be null. Throws InputError.
RunOutcome ScoreExternalRun(const PlannedJob& job, const PlannedRun& planned,
                            const ScoringTruth* reference);

}  // namespace rivio
