#pragma once

#include <string>
#include <vector>

#include "comparison/figure.h"
#include "report/charts/chart.h"

namespace rivio {

struct PlottedRun {
  std::string name;
  int colour = 0;
  const RunPlot* plot = nullptr;
  std::string key = {};  ///< As in ChartTrace.
};

inline constexpr const char* kGroundTruthName = "Ground truth";

struct PathTrace {
  std::string name;
  int colour = 0;
  TraceStyle style = TraceStyle::kLine;
  const PathPlot* path = nullptr;
  std::string key = {};
};

/// From above, and from the side along which `guide` is longer.
std::vector<Chart> ViewCharts(const PathPlot& guide, const std::vector<PathTrace>& traces);

/// From above and from the side, over `truth` if it has points.
ChartGroup TrajectoryCharts(const PathPlot& truth, const std::vector<PlottedRun>& runs,
                            const std::string& note,
                            const std::string& truth_name = kGroundTruthName);
/// The smoother's path among its landmarks, with its loops.
ChartGroup MapCharts(const PlottedRun& run);
ChartGroup ApeCharts(const std::vector<PlottedRun>& runs, const std::string& x_label);
ChartGroup BoundsCharts(const std::vector<PlottedRun>& runs);
ChartGroup NeesCharts(const std::vector<PlottedRun>& runs);
/// NEES is on a logarithmic axis, and all else starts from zero.
Chart BlankChartOf(const Figure& figure, std::string x_label = {});

/// Over time, with the band in which a consistent run lies.
Chart BlankNeesChart(const Figure& figure);
ChartGroup TrackingCharts(const SequencePlot& plot);

/// The colour of a method is its place in `Scoreboard::Methods`.
int ColourOf(const Method& method, const std::vector<Method>& methods);

}  // namespace rivio
