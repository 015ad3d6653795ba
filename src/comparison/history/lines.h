#pragma once

#include <span>

#include "comparison/history/history.h"
#include "comparison/statistics/change_points.h"

namespace rivio {

/// One method's runs on one sequence, at each point of a history.
struct LineRuns {
  std::vector<const ScoreEntry*> entries;  ///< Null where there are none.
  std::set<size_t> breaks;                 ///< Nothing is compared across these points.

  bool is_seedless() const;
  RunSeries SeriesOf(const Figure& figure) const;
};

/// Why a report's figures say nothing about an earlier one's; empty if they do.
std::string BreakBetween(const Scoreboard& before, const Scoreboard& after,
                         const std::string& sequence);

/// Fills in the counts and the events of `line`.
LineRuns FollowRuns(std::span<const Scoreboard> boards, HistoryLine& line);

}  // namespace rivio
