#include <algorithm>
#include <array>

#include "common/files/own_files.h"
#include "console.h"
#include "flags/command_line.h"
#include "flags/tolerance_flags.h"
#include "report/gate.h"
#include "rivio/common/error.h"

namespace rivio::cli {
namespace {

struct GateOutput {
  const char* flag;
  const char* help;
  const char* name_in_folder;
  std::string mark;
  std::string (*format)(const GateResult&);
  std::filesystem::path file = {};
};

}  // namespace

ExitCode CompareCommand(Arguments arguments) {
  CommandLine line(
      {"rivio compare BASELINE CURRENT [options]",
       "The regression gate. Each side is a report of `rivio run` or `rivio montecarlo`, or its\n"
       "folder. Exits 1 if a figure is worse beyond both its tolerance and the spread over seeds,\n"
       "or if a run newly fails, is newly doubtful or is missing.\nExits 2 for different "
       "recordings or scoring rules.",
       "rivio run MH_05 --repeats 5 --out before\n"
       "rivio run MH_05 --repeats 5 --out after\n"
       "rivio compare before after --markdown comment.md"});
  std::filesystem::path baseline;
  std::filesystem::path current;
  std::filesystem::path folder;
  std::array<GateOutput, 4> outputs = {{
      {"json", "every check as JSON", "gate.json", JsonMark("gate"), GateJson},
      {"markdown", "a summary for a pull request", "gate.md", "## rivio compare", GateMarkdown},
      {"junit", "JUnit XML, a test for each sequence and filter", "gate.xml",
       R"(name="rivio compare")", GateJunit},
      {"html", "a page that works offline", "gate.html",
       "Regression check " + std::string(kPageMark), GatePage},
  }};
  ToleranceFlags flags;
  bool allow_fewer_seeds = false;
  line.Positional("BASELINE", baseline);
  line.Positional("CURRENT", current);
  line.Section("Output (a FILE of - is standard output)");
  for (GateOutput& output : outputs) line.Option(output.flag, "FILE", output.file, output.help);
  line.Option("out", "DIR", folder, "all four, as gate.json, gate.md, gate.xml and gate.html");
  flags.AddTo(line);
  line.Switch("allow-fewer-seeds", allow_fewer_seeds, "accept fewer repeats than the baseline has");
  if (!line.Parse(arguments)) return ExitCode::kSuccess;

  const auto printed = std::ranges::count(outputs, std::filesystem::path("-"), &GateOutput::file);
  if (printed > 1) throw InputError("only one output can go to '-'. Give the others a file.");
  Tolerances tolerances = flags.Resolve();
  tolerances.allow_fewer_seeds |= allow_fewer_seeds;
  const GateResult result = CompareReports(baseline, current, tolerances);

  const std::array<std::filesystem::path, 2> inputs = {result.baseline.source,
                                                       result.current.source};
  for (const GateOutput& output : outputs) {
    RequireOutput(output.file, output.mark, inputs);
    if (!folder.empty()) RequireOutput(folder / output.name_in_folder, output.mark, inputs);
  }
  for (const GateOutput& output : outputs) {
    if (!output.file.empty()) WriteOutput(output.file, output.format(result));
    if (!folder.empty()) WriteOutput(folder / output.name_in_folder, output.format(result));
  }
  if (printed == 0) Print(GateText(result));
  return result.passed() ? ExitCode::kSuccess : ExitCode::kFailure;
}

}  // namespace rivio::cli
