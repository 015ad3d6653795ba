#include <fmt/core.h>

#include <cmath>
#include <iterator>

#include "common/lists.h"
#include "common/text/display.h"
#include "comparison/notices.h"
#include "report/charts/study_charts.h"
#include "report/html/page.h"
#include "report/scoreboards.h"
#include "report/stress_report.h"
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

ReportTable EnsembleTable(const MonteCarloResult& result) {
  ReportTable table{"",
                    {{"Filter"},
                     {"Part"},
                     {"Finished"},
                     {"Orientation NEES"},
                     {"Position NEES"},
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
           FormatFigure(summary.nees_orientation),
           FormatFigure(summary.nees_position.value_or(NAN)), FormatFigure(summary.nees_pose),
           FormatFigure(summary.rms_orientation_deg), FormatFigure(summary.rms_position_m)});
    }
  }
  return table;
}

std::string LadderHtml(const StressStudy& study, const StressLadder& ladder) {
  ReportTable table = StressTable(study, ladder, /*with_changes=*/true);
  table.title.clear();
  return HeadingHtml(ladder.title) + ChartsHtml({LadderCharts(study, ladder)}) +
         DetailsHtml("The figures, and each change from the first filter with its interval",
                     TableHtml(table));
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
                      TableHtml(MetricsTable(evaluation.metrics)) + ChartsHtml(EvalCharts(report)));
}

std::string MonteCarloPage(const MonteCarloReport& report) {
  const MonteCarloResult& result = report.result;
  const Scoreboard board = ScoreboardOf(report);
  ReportTable verdicts = VerdictTable(CompareMethods(board).overall);
  verdicts.title = "Paired change over the runs, with its 95% interval";

  std::vector<std::string> facts = {
      "simulated data", fmt::format("{} of {} s", CountOf(result.runs, "run"), result.duration_s),
      fmt::format("seed {}", result.seed)};
  AddAll(facts, FactsOf(report.provenance));
  std::vector<std::string> warnings;
  if (const auto notice = PerturbationNotice(report.settings)) warnings.push_back(*notice);
  return PageHtml(
      "Monte Carlo: " + result.scenario, facts,
      StatementsHtml(ConsistencyStatements(result)) + WarningsHtml(warnings) +
          TableHtml(EnsembleTable(result)) +
          NoteHtml("NEES is ideally 3 for orientation and position, and 6 for pose. A failed run "
                   "counts up to its failure.") +
          TableHtml(verdicts) + TableHtml(FailuresTable(board)) +
          ChartsHtml(MonteCarloCharts(result, board)) + SettingsHtml("Settings", report.settings));
}

std::string StressPage(const StressReport& report) {
  const SequenceRecord& sequence = report.sequence;
  std::vector<std::string> facts = {
      fmt::format("{} data, made harder on purpose", Name(sequence.data)),
      sequence.cameras == 1 ? "mono" : "stereo", fmt::format("{:.0f} s", sequence.duration_s),
      "against " + sequence.ground_truth_source};
  AddAll(facts, FactsOf(report.provenance));

  std::string html = StatementsHtml(StressStatements(report.study));
  html += NoteHtml(StressMethodNote(report)) + WarningsHtml(sequence.warnings);
  html += NoteHtml(
      "Each point is a geometric mean over the seeds, or a share of them, and its bar is its own "
      "95% interval. The statements compare the filters seed by seed, so two filters can clearly "
      "differ where their bars overlap. A run fails if it diverges or has to start again, and one "
      "that diverges has no errors to count.");
  for (const StressLadder& ladder : report.study.ladders) html += LadderHtml(report.study, ladder);
  return PageHtml("Stress: " + sequence.name, facts,
                  html + SettingsHtml("Settings of the baseline", report.settings));
}

}  // namespace rivio
