#pragma once

#include <memory>

#include "common/threads/scheduler.h"
#include "pipeline/batch/run_ledger.h"

namespace rivio {

/// Opens the sequence, reuses what has finished before, and makes one pass for the other runs.
std::unique_ptr<Job> MakeBatchJob(std::vector<PlannedJob> plans, RunLedger& ledger);

}  // namespace rivio
