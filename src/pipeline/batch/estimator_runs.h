#pragma once

#include <mutex>

#include "pipeline/batch/run_outcome.h"
#include "pipeline/tracking/track_pass.h"

namespace rivio {

/// What the runs of a job need from their batch. The functions are called from any thread.
struct RunContext {
  bool pose_csv = true;
  std::filesystem::path scratch_folder;  ///< Where runs keep their estimates.
  /// Long runs are scored in turn, since scoring takes more memory than anything else in them.
  mutable std::mutex long_scoring;
  SolveControl control;
  std::function<void(double runs)> advanced;
  std::function<void(const PlannedRun& run, RunOutcome outcome)> finished;
  std::function<void(const PlannedRun& run, const std::exception_ptr& failure)> failed;
};

/// Consumers that carry out `runs` of the job. The estimators of one variant share a single start.
/// `job` and `context` must outlive them.
TrackConsumers MakeEstimatorRuns(const PlannedJob& job, std::span<const PlannedRun> runs,
                                 const RunContext& context);

}  // namespace rivio
