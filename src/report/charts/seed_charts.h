#pragma once

#include <string>
#include <vector>

#include "comparison/scoreboard.h"
#include "report/charts/chart.h"
#include "rivio/report/run_report.h"

// Charts that count all the runs of each method.

namespace rivio {

struct MethodRuns {
  std::string name;
  int colour = 0;
  std::vector<const RunRecord*> finished;
};

/// In the order of `methods`, without those that have none of `runs`.
std::vector<MethodRuns> RunsByMethod(const std::vector<const RunRecord*>& runs,
                                     const std::vector<Method>& methods);

/// Box plots over the pairs of poses at each length.
ChartGroup RpeCharts(const std::vector<MethodRuns>& methods);

/// The RMS error and the mean NEES over time. Has none unless some method was repeated.
ChartGroup AcrossSeedsCharts(const std::vector<MethodRuns>& methods);

/// A point for each run. Has none unless some method was repeated.
ChartGroup SeedCharts(const Scoreboard& board, const std::string& sequence,
                      const std::vector<Figure>& figures);

/// The share of all runs within each error, for each kind of data. A failed run is within none.
ChartGroup CumulativeCharts(const Scoreboard& board, const Figure& figure);

}  // namespace rivio
