#pragma once

#include "pipeline/results/result_store.h"
#include "rivio/pipeline/run.h"

namespace rivio {

/// Makes `report`, whose files are in the store, the folder's result. At every instant the folder's
/// report.json is whole, and the files that it names are its own.
BatchResult Publish(RunReport report, ResultStore& store);

/// Whether the folder has a report.json, other than that of a batch that was stopped.
bool HoldsCompleteResult(const std::filesystem::path& folder);

/// Adds a run's account of its sequence, unless an earlier run gave a usable one.
void AddSequenceRecord(SequenceRecord record, std::vector<SequenceRecord>& sequences);

}  // namespace rivio
