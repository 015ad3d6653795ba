#include <algorithm>

#include "console.h"
#include "flags/command_line.h"
#include "flags/keep_input.h"
#include "flags/shared_flags.h"
#include "rivio/survey/dataset_check.h"

namespace rivio::cli {
namespace {

std::vector<SequenceCheck> CheckAll(const std::vector<SequenceSource>& sources,
                                    const SequenceCheckRequest& request) {
  ProgressDisplay display;
  std::vector<SequenceCheck> checks;
  checks.reserve(sources.size());
  for (const SequenceSource& source : sources) {
    const auto done = static_cast<double>(checks.size());
    checks.push_back(CheckSequence(source, request, [&](double fraction) {
      display.Update((done + fraction) / static_cast<double>(sources.size()), source.name);
    }));
  }
  display.Clear();
  return checks;
}

}  // namespace

ExitCode CheckCommand(Arguments arguments) {
  CommandLine line(
      {"rivio check DATASET... [options]",
       "Says what a recording holds, and each problem with its cure. It reads every "
       "image, and compares\nthe rotation they show with the gyroscope's, to catch an "
       "inverted extrinsic or a time shift.\nExits 0 if all sequences are fit to run, 2 "
       "if none is, and otherwise 1.",
       "rivio check euroc/MH_01_easy\n"
       "rivio check vicon_room2.zip --quick --json -"});
  std::vector<std::filesystem::path> paths;
  std::filesystem::path json;
  SequenceCheckRequest request;
  DatasetFlags dataset;
  SettingsFlags settings;
  line.Positionals("DATASET", paths);
  line.Option("json", "FILE|-", json, "also write JSON; - prints it instead of the text");
  line.Switch("quick", request.quick, "only the checks that `rivio run` makes before it starts");
  dataset.AddTo(line);
  settings.AddTo(line);
  settings.AddRecordingFlagsTo(line);
  if (!line.Parse(arguments)) return ExitCode::kSuccess;
  const Settings resolved = ResolveSettings(settings.Assignments());
  request.sequence = dataset.Options(resolved);
  request.adapt = resolved.adapt;
  request.ground_truth_file = dataset.ground_truth_file;

  const std::vector<SequenceSource> sources = FindSequences(paths);
  if (!json.empty() && json != "-") KeepOutsideDatasets("--json", json, sources);
  for (const auto& file : request.sequence.calibration_files) KeepInput(file, json);
  KeepInput(request.sequence.tracks_file, json);
  KeepInput(request.ground_truth_file, json);
  const std::vector<SequenceCheck> checks = CheckAll(sources, request);
  if (!json.empty()) WriteOutput(json, ChecksJson(checks));
  if (json != "-") Print(FormatChecks(checks));
  const auto is_fit = [](const SequenceCheck& check) { return check.errors.empty(); };
  if (std::ranges::all_of(checks, is_fit)) return ExitCode::kSuccess;
  return std::ranges::any_of(checks, is_fit) ? ExitCode::kFailure : ExitCode::kBadInput;
}

}  // namespace rivio::cli
