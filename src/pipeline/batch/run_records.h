#pragma once

#include <functional>
#include <optional>
#include <span>

#include "pipeline/batch/shared_sequence.h"
#include "rivio/estimator/filter.h"
#include "rivio/report/run_report.h"

namespace rivio {

FilterCountRecord RecordOf(const FilterCounts& counts);
CalibrationRecord RecordOf(const CalibrationEstimate& calibration);

/// Fills in the run's metrics, plot and warnings, and fails one that covers too little. Without
/// ground truth, or where `score` finds too little of it, the run gets only a plot of `poses`.
std::optional<RunScore> AddScore(const SharedSequence& input, const ScoringTruth* reference,
                                 std::span<const StampedPose> poses,
                                 const std::function<RunScore(const ScoringTruth& truth)>& score,
                                 RunRecord& run);

}  // namespace rivio
