#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <iterator>

#include "common/text/display.h"
#include "common/time.h"
#include "comparison/hardship_notice.h"
#include "report/html/run_charts.h"
#include "report/scoreboards.h"
#include "report/series.h"
#include "report/study_reports.h"
#include "report/tables/ensemble_statements.h"
#include "report/tables/verdict_tables.h"

namespace rivio {
namespace {

CellRow StatisticsRow(const std::string& name, const Statistics& statistics) {
  CellRow row = {name};
  for (const double value : {statistics.rmse, statistics.mean, statistics.median, statistics.std,
                             statistics.min, statistics.max}) {
    row.emplace_back(FormatFigure(value));
  }
  return row;
}

ReportTable MetricsTable(const Metrics& metrics) {
  ReportTable table{"", {{"Error"}, {"RMSE"}, {"Mean"}, {"Median"}, {"Std"}, {"Min"}, {"Max"}}, {}};
  const auto add = [&table](const Figure& figure, const Statistics& statistics) {
    table.rows.push_back(StatisticsRow(figure.Label(), statistics));
  };
  add({Measure::kApeTranslation}, metrics.ape.translation_m);
  if (metrics.ape.rotation_deg) add({Measure::kApeRotation}, *metrics.ape.rotation_deg);
  for (const RpeResult& rpe : metrics.rpe) {
    add({Measure::kRpeTranslation, rpe.spec.delta, rpe.spec.unit}, rpe.translation_m);
    add({Measure::kRpeRotation, rpe.spec.delta, rpe.spec.unit}, rpe.rotation_deg);
  }
  return table;
}

/// A single length makes no curve.
ChartGroup EvalRpeCharts(const Metrics& metrics) {
  if (metrics.rpe.size() < 2) return {};
  RunReport report;
  RunRecord& run = report.runs.emplace_back();
  run.filter = "Estimate";
  run.metrics.emplace().se3 = metrics;
  const Scoreboard board = ScoreboardOf(report);
  return RpeCharts(CompareMethods(board).overall, {Method{}, board.entries.front().method});
}

std::string EvalChartsHtml(const EvalReport& report) {
  const std::vector<AbsoluteError>& errors = report.evaluation.errors;
  if (errors.empty()) return {};
  const bool stamped = !report.estimate.stamp_unit.empty();
  const RunPlot plot = PlotErrors(errors, errors.front().t_ns, stamped ? ToSeconds(1) : 1);
  PathPlot truth{plot.path.t_s, {}, {}, {}, plot.path.breaks};
  for (const size_t index : PlotIndices(errors.size())) {
    truth.x_m.push_back(RoundDecimals(errors[index].reference_m.x(), 4));
    truth.y_m.push_back(RoundDecimals(errors[index].reference_m.y(), 4));
    truth.z_m.push_back(RoundDecimals(errors[index].reference_m.z(), 4));
  }
  const std::vector<PlottedRun> runs = {{"Estimate", 1, &plot}};
  return ChartsHtml({TrajectoryCharts(truth, runs, "The matched poses, at equal scale."),
                     ApeCharts(runs, stamped ? "Time (s)" : "Row"),
                     EvalRpeCharts(report.evaluation.metrics)});
}

ReportTable EnsembleTable(const MonteCarloResult& result) {
  ReportTable table{"",
                    {{"Filter"},
                     {"Part"},
                     {"Finished"},
                     {"Orientation NEES"},
                     {"Pose NEES"},
                     {"Orientation RMS (deg)"},
                     {"Position RMS (m)"}},
                    {},
                    2};
  for (const bool whole : {true, false}) {
    for (const FilterEnsemble& filter : result.filters) {
      const EnsembleSummary summary = (whole ? filter.overall : filter.last_quarter)
                                          .value_or(EnsembleSummary{NAN, NAN, NAN, NAN});
      const std::string finished =
          fmt::format("{}/{}", result.runs - std::ssize(filter.failures), result.runs);
      table.rows.push_back(
          {MethodOf(filter).Label(), std::string(whole ? "whole run" : "last quarter"),
           TableCell(finished, "", filter.failures.empty() ? Tone::kPlain : Tone::kBad),
           FormatFigure(summary.nees_orientation), FormatFigure(summary.nees_pose),
           FormatFigure(summary.rms_orientation_deg), FormatFigure(summary.rms_position_m)});
    }
  }
  return table;
}

Chart EnsembleChart(const MonteCarloResult& result, const Figure& figure,
                    double EnsembleSummary::*value, const NeesBand* band = nullptr) {
  Chart chart{figure.Label(), "Time (s)", figure.Label(), ChartScale::kFromZero};
  for (const FilterEnsemble& filter : result.filters) {
    ChartTrace trace{
        filter.filter, static_cast<int>(chart.traces.size()), TraceStyle::kLine, {}, {}};
    for (const EnsemblePoint& point : filter.over_time) {
      trace.x.push_back(RoundDecimals(point.t_s, 3));
      trace.y.push_back(RoundForPlot(point.over_runs.*value));
    }
    chart.traces.push_back(std::move(trace));
  }
  if (band != nullptr) {
    chart.scale = ChartScale::kLogarithmic;
    chart.bands = {{"Ideal, 95% band", figure.ideal(), band->low, band->high}};
  }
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
      {"Scenario",
       "",
       {SceneChart(result, {"Top view", "x (m)", "y (m)", ChartScale::kEqual}, 1),
        SceneChart(result, {"Side view", "x (m)", "z (m)", ChartScale::kEqual}, 2)}}};
}

}  // namespace

std::string EvalPage(const EvalReport& report) {
  const Evaluation& evaluation = report.evaluation;
  const Statement verdict{
      fmt::format("The position APE is {} m.",
                  FormatFigure(evaluation.metrics.ape.translation_m.rmse)),
      fmt::format("That is the RMSE of {} along {} m, with the alignment '{}'. The estimate covers "
                  "{:.0f}% of the reference.",
                  CountOf(evaluation.metrics.matched_poses, "matched pose"),
                  FormatFigure(evaluation.overlap.path_length_m), Name(evaluation.alignment.kind),
                  100 * evaluation.overlap.reference_share.value_or(1))};
  std::vector<std::string> facts = FactsOf(report.provenance);
  facts.insert(facts.begin(), "against " + report.reference.file);
  return PageHtml(std::filesystem::path(report.estimate.file).filename().string(), facts,
                  StatementsHtml({&verdict, 1}) + WarningsHtml(evaluation.warnings) +
                      TableHtml(MetricsTable(evaluation.metrics)) + EvalChartsHtml(report));
}

std::string MonteCarloPage(const MonteCarloReport& report) {
  const MonteCarloResult& result = report.result;
  const Scoreboard board = ScoreboardOf(report);
  ReportTable verdicts = VerdictTable(CompareMethods(board).overall);
  verdicts.title = "Paired change over the runs, with its 95% interval";

  std::vector<std::string> facts = {
      "simulated data", fmt::format("{} of {} s", CountOf(result.runs, "run"), result.duration_s),
      fmt::format("seed {}", result.seed)};
  std::ranges::copy(FactsOf(report.provenance), std::back_inserter(facts));
  std::vector<std::string> warnings;
  if (const auto notice = HardshipNotice(report.settings)) warnings.push_back(*notice);
  return PageHtml("Monte Carlo: " + result.scenario, facts,
                  StatementsHtml(ConsistencyStatements(result)) + WarningsHtml(warnings) +
                      TableHtml(EnsembleTable(result)) +
                      NoteHtml("NEES is ideally 3 for orientation and 6 for pose. A failed run "
                               "counts up to its failure.") +
                      TableHtml(verdicts) + TableHtml(FailuresTable(board)) +
                      ChartsHtml(MonteCarloCharts(result, board)) +
                      SettingsHtml("Settings", report.settings));
}

}  // namespace rivio
