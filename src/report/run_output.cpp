#include "rivio/report/run_output.h"

#include "report/comparison_export.h"
#include "report/report_files.h"
#include "report/run_page.h"
#include "rivio/common/atomic_file.h"

namespace rivio {

void WriteRunOutputs(const std::filesystem::path& folder, const RunReport& report) {
  const Scoreboard board = ScoreboardOf(report);
  const Comparison comparison = CompareMethods(board);
  WriteFileAtomically(folder / kPlotsFileName, PlotsJson(report));
  WriteFileAtomically(folder / kPageFileName, RunPage(report, board, comparison));
  WriteFileAtomically(folder / "comparison.json", ComparisonJson(comparison));
  WriteFileAtomically(folder / "comparison.md", ComparisonMarkdown(board, comparison));
  WriteFileAtomically(folder / "comparison.csv", ComparisonCsv(comparison));
  WriteFileAtomically(folder / "comparison.tex", ComparisonLatex(comparison));
  WriteFileAtomically(folder / kReportFileName, RunReportJson(report));
}

std::string FormatRunSummary(const RunReport& report) {
  const Scoreboard board = ScoreboardOf(report);
  return ComparisonText(board, CompareMethods(board));
}

}  // namespace rivio
