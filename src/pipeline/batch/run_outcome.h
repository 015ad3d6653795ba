#pragma once

#include <string>

#include "common/text/text_sink.h"
#include "estimator/driver/start_search.h"
#include "pipeline/batch/run_plan.h"
#include "pipeline/results/result_store.h"
#include "pipeline/tracking/track_summary.h"

namespace rivio {

/// All that a run leaves, before anything is written.
struct RunOutcome {
  FinishedRun finished;
  TextWriter trajectory_tum;                          ///< Empty without poses.
  TextWriter poses_csv;                               ///< Also empty unless it was asked for.
  std::map<std::string, std::string> map_files = {};  ///< The text of each, by name.
  TextWriter log = {};                                ///< Of another system's program.
};

/// With only the fields that say which run it is.
RunRecord BlankRecord(const PlannedJob& job, const PlannedRun& run);

/// What is true of a run whether or not its estimator ever started.
RunOutcome OutcomeOfTracking(const PlannedJob& job, const PlannedRun& run,
                             const TrackSummary& tracks, double initialise_s);

/// How a result is to be scored and written.
struct ScoringRules {
  const ScoringTruth* reference = nullptr;
  PoseErrorFunction pose_error;
  bool pose_csv = true;
};

/// Adds the estimator's result, and its scores. `estimates` stand in for those of `result`, and
/// must outlive the outcome.
void AddEstimatorResult(const PlannedJob& job, const FoundStart& start,
                        const EstimatorResult& result, const Indexed<StateEstimate>& estimates,
                        const ScoringRules& rules, RunOutcome& outcome);

}  // namespace rivio
