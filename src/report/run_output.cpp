#include "rivio/report/run_output.h"

#include <list>

#include "comparison_export.h"
#include "report_files.h"
#include "rivio/common/atomic_file.h"
#include "run_page.h"

namespace rivio {

void WriteRunOutputs(const std::filesystem::path& folder, const RunReport& report) {
  const Scoreboard board = ScoreboardOf(report);
  const Comparison comparison = CompareMethods(board);
  const std::vector<std::pair<const char*, std::string>> files = {
      {kPlotsFile, PlotsJson(report)},
      {kPageFile, RunPage(report, board, comparison)},
      {"comparison.json", ComparisonJson(comparison)},
      {"comparison.md", ComparisonMarkdown(board, comparison)},
      {"comparison.csv", ComparisonCsv(comparison)},
      {"comparison.tex", ComparisonLatex(comparison)},
      {kReportFile, RunReportJson(report)}};

  // All are on the disk before any takes its place, so a full disk leaves the earlier set whole.
  std::list<AtomicFile> drafts;
  for (const auto& [name, text] : files) drafts.emplace_back(folder / name).Write(text);
  for (AtomicFile& draft : drafts) draft.Commit();
}

std::string FormatRunSummary(const RunReport& report) {
  const Scoreboard board = ScoreboardOf(report);
  return ComparisonText(board, CompareMethods(board));
}

}  // namespace rivio
