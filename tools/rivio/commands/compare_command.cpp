#include <algorithm>
#include <array>

#include "commands/batch_output.h"
#include "comparison/gate/comparability.h"
#include "console.h"
#include "flags/shared_flags.h"
#include "report/history.h"
#include "report/scoreboards.h"
#include "rivio/common/error.h"

namespace rivio::cli {
namespace {

constexpr Usage kCompareUsage = {
    .synopsis = "rivio compare BASELINE CURRENT [options]",
    .description =
        "The regression gate. Each side is a baseline, a report of `rivio run` or `rivio "
        "montecarlo`,\n"
        "or its folder. It exits\n"
        "  0, passed, if it has ruled out that position error grew by two and a half tolerances;\n"
        "  1, failed, if a figure is worse beyond both its tolerance and the spread over seeds, or "
        "a\n"
        "     run newly fails, is newly doubtful or is missing;\n"
        "  2 for different recordings or scoring rules;\n"
        "  3, inconclusive, otherwise.",
    .example =
        "rivio run MH_05 --out before\nrivio run MH_05 --out after\nrivio compare before after "
        "--markdown comment.md"};

struct GateOutput {
  GateFormat format;
  std::filesystem::path file = {};
};

void WriteGateOutputs(const GateResult& result, const std::vector<GateOutput>& outputs) {
  const std::array<std::filesystem::path, 2> inputs = {result.baseline.source,
                                                       result.current.source};
  for (const auto& [format, file] : outputs) RequireOutput(file, format.mark, inputs);
  for (const auto& [format, file] : outputs) {
    if (file.empty()) continue;
    WriteOutput(file, format.format(result));
    if (format.format == GatePage && std::filesystem::is_regular_file(file))
      WriteGateFrames(result, file.parent_path());
  }
}

}  // namespace

ExitCode CompareCommand(Arguments arguments) {
  CommandLine line(kCompareUsage);
  std::filesystem::path baseline_path;
  std::filesystem::path current_path;
  std::filesystem::path folder;
  std::vector<std::filesystem::path> history;
  std::vector<GateOutput> outputs;
  for (const GateFormat& format : GateFormats()) outputs.push_back({format});
  GatePart part;
  ToleranceFlags flags;
  bool allow_fewer_seeds = false;
  line.Positional("BASELINE", baseline_path);
  line.Positional("CURRENT", current_path);
  line.Names("sequence", part.sequences, "gate only these sequences");
  line.Names("filter", part.filters, "gate only these filters and systems", ',');
  line.Names("variant", part.variants, "gate only these variants of a sweep");
  line.Repeatable(
      "history", "DIR", "earlier results, whose spread serves where there is one run a side",
      [&history](const std::string& text) { ParseValue(text, history.emplace_back()); });
  line.Section("Output (a FILE of - is standard output)");
  for (GateOutput& output : outputs)
    line.Option(output.format.flag, "FILE", output.file, output.format.help);
  line.Option("out", "DIR", folder, "all four, as gate.json, gate.md, gate.xml and gate.html");
  flags.AddTo(line);
  line.Switch("allow-fewer-seeds", allow_fewer_seeds,
              "accept fewer repeats than a report that is the baseline has");
  if (!line.Parse(arguments)) return ExitCode::kSuccess;

  const auto printed = std::ranges::count(outputs, std::filesystem::path("-"), &GateOutput::file);
  if (printed > 1) throw InputError("only one output can go to '-'. Give the others a file.");
  for (const GateFormat& format : GateFormats()) {
    if (!folder.empty()) outputs.push_back({format, folder / format.file_name});
  }
  Tolerances tolerances = flags.Resolve();
  tolerances.allow_fewer_seeds |= allow_fewer_seeds;
  Scoreboard baseline = ReadScoreboard(baseline_path, Plots::kWith);
  Scoreboard current = ReadScoreboard(current_path, Plots::kWith);
  SpreadLookup spread;
  if (!history.empty()) {
    PastReports past = ReadPastReports(history);
    for (const std::string& warning : past.warnings) Warn(warning);
    spread = SpreadIn(std::move(past.boards), baseline, current, tolerances);
  }
  KeepPart(part, baseline, current);
  const GateResult result = CompareScoreboards(baseline, current, tolerances, spread);
  WriteGateOutputs(result, outputs);
  if (printed == 0) Print(GateText(result));
  return ExitCodeOf(result);
}

}  // namespace rivio::cli
