#include "report/charts/study_charts.h"

#include <fmt/core.h>

#include <cmath>
#include <utility>

#include "common/time.h"
#include "report/charts/run_charts.h"
#include "report/charts/seed_charts.h"
#include "report/series.h"

namespace rivio {
namespace {

Chart EnsembleChart(const MonteCarloResult& result, const Figure& figure,
                    double EnsembleSummary::*value, const NeesBand* band = nullptr) {
  Chart chart = BlankChartOf(figure, kTimeAxis);
  for (const FilterEnsemble& filter : result.filters) {
    ChartTrace trace{
        filter.filter, static_cast<int>(chart.traces.size()), TraceStyle::kLine, {}, {}};
    for (const EnsemblePoint& point : filter.over_time) {
      trace.x.push_back(RoundDecimals(point.t_s, 3));
      trace.y.push_back(RoundForPlot(point.over_runs.*value));
    }
    chart.traces.push_back(std::move(trace));
  }
  if (band != nullptr) chart.bands = {{"Ideal, 95% band", figure.ideal(), band->low, band->high}};
  return chart;
}

Chart SceneChart(const MonteCarloResult& result, Chart chart, int vertical_axis) {
  const auto add = [&](ChartTrace trace, const std::vector<Eigen::Vector3d>& points) {
    for (const Eigen::Vector3d& point : points) {
      trace.x.push_back(RoundDecimals(point.x(), 3));
      trace.y.push_back(RoundDecimals(point[vertical_axis], 3));
    }
    chart.traces.push_back(std::move(trace));
  };
  add({"Landmarks", kGreyColour, TraceStyle::kPoints, {}, {}}, result.landmarks_m);
  add({"True path", kInkColour, TraceStyle::kLine, {}, {}}, result.path_m);
  return chart;
}

Chart StressChart(const StressStudy& study, const StressLadder& ladder,
                  const StressMetric& metric) {
  const bool is_share = metric.key == kStressFailureRate.key;
  const std::string label = StressMetricLabel(metric);
  Chart chart{label, fmt::format("{} ({})", ladder.title, ladder.unit), label,
              is_share ? ChartScale::kFromZero : ChartScale::kLogarithmic};
  const std::vector<const StressLevel*> levels = StressLevelsOf(study, ladder);
  for (const StressLevel* level : levels)
    chart.categories.push_back(StressLevelName(study, *level));
  const auto filters = static_cast<int>(levels.back()->filters.size());
  for (int filter = 0; filter < filters; ++filter) {
    // The filters stand side by side, so that no interval hides another.
    const double shift = 0.4 * (filter - 0.5 * (filters - 1)) / (filters + 2);
    ChartTrace trace{
        study.baseline.filters[filter].filter, filter, TraceStyle::kMarkedLine, {}, {}};
    for (size_t place = 0; place < levels.size(); ++place) {
      const auto& summary = levels[place]->filters[filter].summary;
      const auto found = summary.find(metric.key);
      const IntervalEstimate estimate =
          found == summary.end() ? IntervalEstimate{NAN, NAN, NAN} : found->second;
      trace.x.push_back(RoundDecimals(static_cast<double>(place) + shift, 3));
      trace.y.push_back(RoundForPlot(estimate.value));
      trace.low.push_back(RoundForPlot(estimate.low));
      trace.high.push_back(RoundForPlot(estimate.high));
    }
    chart.traces.push_back(std::move(trace));
  }
  if (const double ideal = metric.ideal.value_or(0); ideal > 0)
    chart.bands = {{"Ideal", ideal, ideal, ideal}};
  return chart;
}

}  // namespace

std::vector<ChartGroup> EvalCharts(const EvalReport& report) {
  const std::vector<AbsoluteError>& errors = report.evaluation.errors;
  if (errors.empty()) return {};
  const bool stamped = !report.estimate.stamp_unit.empty();
  RunRecord run;
  run.plot = PlotErrors(errors, errors.front().t_ns, stamped ? ToSeconds(1) : 1);
  run.metrics.emplace().se3 = report.evaluation.metrics;
  PathPlot truth{run.plot.path.t_s, {}, {}, {}, run.plot.path.breaks};
  for (const size_t index : ErrorIndices(errors)) {
    truth.x_m.push_back(RoundDecimals(errors[index].reference_m.x(), 4));
    truth.y_m.push_back(RoundDecimals(errors[index].reference_m.y(), 4));
    truth.z_m.push_back(RoundDecimals(errors[index].reference_m.z(), 4));
  }
  const std::vector<PlottedRun> runs = {{"Estimate", 1, &run.plot}};
  return {TrajectoryCharts(truth, runs, "The matched poses, at equal scale."),
          ApeCharts(runs, stamped ? kTimeAxis : "Row"), RpeCharts({{"Estimate", 1, {&run}}})};
}

std::vector<ChartGroup> MonteCarloCharts(const MonteCarloResult& result, const Scoreboard& board) {
  using Summary = EnsembleSummary;
  return {
      {"Accuracy",
       "The root mean square over the runs, without alignment.",
       {EnsembleChart(result, {Measure::kRmsOrientation}, &Summary::rms_orientation_deg),
        EnsembleChart(result, {Measure::kRmsPosition}, &Summary::rms_position_m)}},
      {"Consistency",
       "The mean over the runs. Above the band a filter is too sure of itself.",
       {EnsembleChart(result, {Measure::kNeesOrientation}, &Summary::nees_orientation,
                      &result.orientation_band),
        EnsembleChart(result, {Measure::kNeesPose}, &Summary::nees_pose, &result.pose_band)}},
      SeedCharts(board, result.scenario, {{Measure::kRmsPosition}, {Measure::kNeesOrientation}}),
      CumulativeCharts(board, {Measure::kRmsPosition}),
      {"Scenario",
       "",
       {SceneChart(result, {"Top view", "x (m)", "y (m)", ChartScale::kEqual}, 1),
        SceneChart(result, {"Side view", "x (m)", "z (m)", ChartScale::kEqual}, 2)}}};
}

ChartGroup LadderCharts(const StressStudy& study, const StressLadder& ladder) {
  ChartGroup group = {"",
                      fmt::format("{}: {}.", ladder.setting, ladder.meaning),
                      {},
                      nullptr,
                      KeyOfTitle(ladder.setting)};
  for (const StressMetric& metric : kStressMetrics)
    group.charts.push_back(StressChart(study, ladder, metric));
  return group;
}

}  // namespace rivio
