#pragma once

#include <vector>

#include "comparison/scoreboard.h"
#include "report/charts/chart.h"
#include "report/stress_report.h"
#include "report/study_reports.h"

namespace rivio {

std::vector<ChartGroup> EvalCharts(const EvalReport& report);
std::vector<ChartGroup> MonteCarloCharts(const MonteCarloResult& result, const Scoreboard& board);
ChartGroup LadderCharts(const StressStudy& study, const StressLadder& ladder);

}  // namespace rivio
