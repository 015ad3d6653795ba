#include "commands/batch_output.h"

#include <fmt/core.h>

#include <array>
#include <map>
#include <set>

#include "console.h"
#include "rivio/report/run_output.h"

namespace rivio::cli {
namespace {

/// The runs of one sequence mostly share their warnings, give or take a number.
constexpr int kMostRunWarningsPerSequence = 5;

void WarnOfRuns(const RunReport& report) {
  std::map<std::string, std::set<std::string>> seen;
  for (const RunRecord& run : report.runs) {
    auto& of_sequence = seen[run.sequence];
    for (const std::string& warning : run.warnings) {
      if (!of_sequence.insert(warning).second) continue;
      if (std::ssize(of_sequence) <= kMostRunWarningsPerSequence) {
        Warn(fmt::format("{}: {}", DescribeRun(run), warning));
      } else if (std::ssize(of_sequence) == kMostRunWarningsPerSequence + 1) {
        Warn(run.sequence + ": more warnings are in report.json.");
      }
    }
  }
}

}  // namespace

ExitCode ExitCodeOf(const GateResult& gate) {
  constexpr std::array kCodes = {ExitCode::kSuccess, ExitCode::kInconclusive, ExitCode::kFailure};
  return kCodes.at(static_cast<size_t>(gate.outcome()));
}

void PrintPlacesOfReport(const std::filesystem::path& out) {
  PrintVerbatim(fmt::format("Report: {}\nPage:   {}\n", (out / "report.json").string(),
                            (out / "report.html").string()));
}

ExitCode PresentBatch(const BatchResult& result, const std::filesystem::path& out) {
  const RunReport& report = result.report;
  for (const SequenceRecord& sequence : report.sequences) {
    for (const std::string& warning : sequence.warnings) Warn(sequence.name + ": " + warning);
    for (const std::string& finding : sequence.findings) Warn(sequence.name + ": " + finding);
  }
  WarnOfRuns(report);
  for (const std::string& warning : report.warnings) Warn(warning);
  WarnOfKeptResult(result.earlier_result);
  if (!report.runs.empty()) Print(FormatRunSummary(report) + "\n");
  if (result.written) PrintPlacesOfReport(out);
  return AllSucceeded(report) ? ExitCode::kSuccess : ExitCode::kFailure;
}

}  // namespace rivio::cli
