#include <fmt/core.h>

#include "common/files/own_files.h"
#include "common/text/display.h"
#include "comparison/gate/acceptance.h"
#include "console.h"
#include "flags/shared_flags.h"
#include "report/json/baseline_json.h"
#include "report/scoreboards.h"
#include "rivio/common/error.h"

namespace rivio::cli {

ExitCode AcceptCommand(Arguments arguments) {
  CommandLine line(
      {"rivio accept RESULT --baseline FILE [options]",
       "Makes or renews a baseline, which is a small file to commit. The sequences whose scores\n"
       "changed are replaced, and the rest stay as they are. 20 seeds make a sharp baseline.",
       "rivio run euroc --repeats 20 --out out\n"
       "rivio accept out --baseline baseline.json --why 'the new tracker'"});
  std::filesystem::path result_path;
  std::filesystem::path file;
  AcceptRequest request;
  line.Positional("RESULT", result_path);
  line.Required("baseline", "FILE", file, "the baseline, which need not exist yet");
  line.Names("sequence", request.sequences, "accept only these sequences");
  line.Option("why", "TEXT", request.why,
              "the reason, which the baseline keeps and `rivio history` shows");
  AddShareFlag(line, "time-tolerance", request.time_tolerance,
               "also accept times that moved by more than this, where the scores did not");
  if (!line.Parse(arguments)) return ExitCode::kSuccess;

  Scoreboard result = ReadScoreboard(result_path, Plots::kWith);
  if (std::filesystem::is_directory(file))
    throw InputError(fmt::format("--baseline {} is a folder. Name a file, such as baseline.json.",
                                 file.string()));
  const std::filesystem::path input = result.source;
  RequireOutput(file, JsonMark("baseline"), {&input, 1});
  std::optional<Scoreboard> baseline;
  if (BearsMark(file, JsonMark("baseline"))) baseline = ReadScoreboard(file);
  const AcceptOutcome outcome = Accept(std::move(baseline), std::move(result), request);
  if (!outcome.renewed.empty()) WriteOutput(file, BaselineJson(outcome.baseline));
  for (const std::string& note : outcome.notes) Warn(note);
  if (file == "-") return ExitCode::kSuccess;
  const std::string done = outcome.renewed.empty()
                               ? "has these scores already, and is unchanged"
                               : "now has this result for " + JoinText(outcome.renewed, ", ");
  Print(PlainText(fmt::format("{} {}.", file.string(), done)) + '\n');
  return ExitCode::kSuccess;
}

}  // namespace rivio::cli
