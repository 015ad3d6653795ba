#pragma once

#include "result_store.h"
#include "run_plan.h"

namespace rivio {

/// Scores another system's trajectory over the job's frames, by the rules of our own runs.
/// Throws InputError.
FinishedRun ScoreExternalRun(const PlannedJob& job, RunRecord blank, ResultStore& store);

}  // namespace rivio
