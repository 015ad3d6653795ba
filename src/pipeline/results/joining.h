#pragma once

#include <optional>
#include <string_view>

#include "common/files/result_folder.h"
#include "pipeline/results/result_store.h"

// What it takes to put runs that were made apart into one report.
namespace rivio {

/// Which of a sequence's inputs differs between two accounts of it, as in "calibration". A part
/// that either lacks, since its runs never read it, does not count.
std::optional<std::string_view> DifferenceOfInputs(const SequenceRecord& a,
                                                   const SequenceRecord& b);

/// Completes `known` by a later run's account of the same sequence.
void JoinSequenceRecords(SequenceRecord later, SequenceRecord& known);

/// Adds the runs of a later round on sequences that `report` has.
void AddRound(RunReport round, RunReport& report);

/// For `resume`: adds to `report` the runs of the folder's result that it lacks, as far as they
/// were made from the same inputs, with the same settings and by the same version. Returns how
/// many.
size_t CarryOverRuns(const ResultFolder& folder, ResultStore& store, RunReport& report);

}  // namespace rivio
