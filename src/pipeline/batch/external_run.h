#pragma once

#include "pipeline/batch/run_plan.h"
#include "pipeline/results/result_store.h"

namespace rivio {

/// Scores another system's trajectory over the job's frames, by the rules of our own runs.
/// Throws InputError.
FinishedRun ScoreExternalRun(const PlannedJob& job, RunRecord blank, ResultStore& store);

}  // namespace rivio
