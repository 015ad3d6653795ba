#pragma once

#include <string>
#include <vector>

#include "report/charts/run_sets.h"

namespace rivio {

struct SequencePlotsHtml {
  std::vector<std::string> by_sequence;
  /// Links from each kind of trouble to a run that shows it.
  std::string evidence;
};

/// The plots of each sequence, in about `budget_bytes` in all. Where not all fit, runs in trouble
/// and median runs come first, and a note says what is left out.
SequencePlotsHtml PlotSequences(const std::vector<SequenceRuns>& sequences, const Scoreboard& board,
                                size_t budget_bytes);

}  // namespace rivio
