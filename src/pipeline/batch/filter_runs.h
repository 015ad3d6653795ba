#pragma once

#include <span>

#include "pipeline/batch/run_ledger.h"
#include "pipeline/tracking/track_pass.h"

namespace rivio {

/// Consumers that carry out `runs` of the job and enter each in the ledger. The filters of one
/// variant share a single start. `job` must outlive them.
TrackConsumers MakeFilterRuns(const PlannedJob& job, std::span<const PlannedRun> runs,
                              RunLedger& ledger);

}  // namespace rivio
