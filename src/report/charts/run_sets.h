#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "comparison/scoreboard.h"
#include "report/charts/run_charts.h"
#include "rivio/report/run_report.h"

namespace rivio {

using RunList = std::vector<const RunRecord*>;

/// The filters' runs on the same tracks and settings, with one run of each other system.
struct RunSet {
  std::string variant;
  std::optional<uint64_t> seed;
  RunList runs;
  std::string remark = {};  ///< Whose median or worst seed it is.
  int priority = 2;         ///< 0 for the median seed of all its filters together, 1 for the worst.

  std::string Label() const;
};

/// The runs on one sequence.
struct SequenceRuns {
  SequenceRecord unlisted;  ///< Stands in where the report has no record of it.
  const SequenceRecord* listed = nullptr;
  RunList runs;
  std::vector<RunSet> sets;  ///< The most telling first. Never empty.

  SequenceRuns(const RunReport& report, const std::string& name);
  const SequenceRecord& record() const { return listed != nullptr ? *listed : unlisted; }
};

/// Named by its method, and by its trouble if it has any.
PlottedRun PlottedRunOf(const RunRecord& run, const std::vector<Method>& methods);

/// Paths, errors and NEES over time.
std::vector<ChartGroup> RunSetCharts(const RunSet& set, const SequenceRecord& sequence,
                                     const std::vector<Method>& methods);

/// What rests on all the runs, or on none.
std::vector<ChartGroup> SequenceCharts(const SequenceRuns& sequence, const Scoreboard& board);

}  // namespace rivio
