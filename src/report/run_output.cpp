#include "rivio/report/run_output.h"

#include "common/files/atomic_file.h"
#include "report/html/run_page.h"
#include "report/json/report_files.h"
#include "report/scoreboards.h"
#include "report/tables/comparison_export.h"
#include "report/tables/run_tables.h"
#include "rivio/report/run_report.h"

namespace rivio {

std::string_view Name(HealthVerdict verdict) {
  return verdict == HealthVerdict::kGood ? "good" : "doubtful";
}

RunMetrics MetricsOf(const RunScore& score) {
  return {score.se3.metrics, score.posyaw_ape,    score.nees,
          score.se3.overlap, score.nees_adjusted, score.shape_error_percent,
          std::nullopt,      score.sim3_ape,      score.origin_ape};
}

void WriteRunOutputs(const std::filesystem::path& folder, const RunReport& report) {
  const Scoreboard board = ScoreboardOf(report);
  const Comparison comparison = CompareMethods(board);
  for (const SequenceRecord& sequence : report.sequences) {
    ForEachFrame(sequence.plot, [&folder](const SampleFrame& frame) {
      if (!frame.jpeg.empty()) WriteFileAtomically(folder / frame.file, frame.jpeg);
    });
  }
  WriteFileAtomically(folder / kPlotsFileName,
                      [&report](const TextSink& sink) { WritePlots(report, sink); });
  WriteFileAtomically(folder / kPageFileName, RunPage(report, board, comparison));
  WriteFileAtomically(folder / "comparison.json", ComparisonJson(comparison));
  WriteFileAtomically(folder / "comparison.md", ComparisonMarkdown(board, comparison));
  WriteFileAtomically(folder / "comparison.csv", ComparisonCsv(board, comparison));
  WriteFileAtomically(folder / "comparison.tex", ComparisonLatex(board, comparison));
  WriteFileAtomically(folder / kReportFileName,
                      [&report](const TextSink& sink) { WriteRunReport(report, sink); });
}

std::string FormatRunSummary(const RunReport& report) {
  const Scoreboard board = ScoreboardOf(report);
  return TableText(AdaptationsTable(report)) + TableText(BreaksTable(report)) +
         TableText(MapsTable(report)) + TableText(SharesWithinTable(report)) +
         TableText(ProgramsTable(report)) + ComparisonText(board, CompareMethods(board));
}

}  // namespace rivio
