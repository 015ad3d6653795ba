#include "common/files/own_files.h"
#include "console.h"
#include "flags/command_line.h"
#include "flags/shared_flags.h"
#include "pipeline/results/publish.h"
#include "report/history.h"

namespace rivio::cli {

ExitCode HistoryCommand(Arguments arguments) {
  CommandLine line(
      {"rivio history DIR... [options]",
       "Follows each filter's figures over many reports, named by label or else by commit, and\n"
       "marks where one stepped. A DIR is a result folder, a report, or a folder holding many.\n"
       "A baseline among them marks the reports that were accepted.",
       "rivio history nightly baseline.json --out trends"});
  std::vector<std::filesystem::path> paths;
  std::filesystem::path folder;
  std::filesystem::path json_file;
  HistoryOrder order = HistoryOrder::kGiven;
  ToleranceFlags flags;
  line.Positionals("DIR", paths);
  line.Option("out", "DIR", folder, "write report.json and report.html there");
  line.Option("json", "FILE|-", json_file, "write the trends and steps as JSON");
  line.Choice("order", order, {{"given", HistoryOrder::kGiven}, {"date", HistoryOrder::kDate}},
              "default given, and by date within a folder that holds many");
  flags.AddTo(line);
  if (!line.Parse(arguments)) return ExitCode::kSuccess;

  const History history = ReadHistory(paths, order, flags.Resolve());
  for (const std::string& warning : history.warnings) Warn(warning);
  std::vector<std::filesystem::path> inputs;
  for (const HistoryPoint& point : history.points) inputs.emplace_back(point.source);
  RequireOutput(json_file, JsonMark("history"), inputs);
  if (!folder.empty()) {
    ResultFolder result(folder, kReportResult);
    result.Protect(inputs);
    WarnOfKeptResult(PublishStudy(HistoryJson(history), HistoryPage(history), {}, result));
  }
  if (!json_file.empty()) WriteOutput(json_file, HistoryJson(history));
  if (json_file != "-") Print(HistoryText(history));
  return ExitCode::kSuccess;
}

}  // namespace rivio::cli
