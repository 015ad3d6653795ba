#include <algorithm>

#include "common/files/own_files.h"
#include "console.h"
#include "flags/command_line.h"
#include "flags/shared_flags.h"
#include "pipeline/batch/request_checks.h"
#include "pipeline/stages/prepare.h"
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
       "inverted extrinsic or a time offset.\nExits 0 if all sequences are fit to run, 2 "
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
  line.Switch("no-groundtruth", request.ignore_ground_truth, "read none");
  settings.AddTo(line);
  settings.AddRecordingFlagsTo(line);
  if (!line.Parse(arguments)) return ExitCode::kSuccess;
  const Settings resolved = ResolveSettings(settings.Assignments());
  request.sequence = dataset.Options(resolved);
  request.adapt = IsSurveyed(resolved);
  request.ground_truth_file = dataset.ground_truth_file;
  if (request.ignore_ground_truth && !request.ground_truth_file.empty()) {
    throw InputError("--groundtruth and --no-groundtruth contradict each other. Drop one.");
  }

  const std::vector<SequenceSource> sources = FindSequences(paths);
  if (json != "-") RequireOutsideDatasets("--json", json, paths, sources);
  RequireOutput(json, JsonMark("check"), InputFilesOf(request.sequence, request.ground_truth_file));
  const std::vector<SequenceCheck> checks = CheckAll(sources, request);
  if (!json.empty()) WriteOutput(json, ChecksJson(checks));
  if (json != "-") Print(FormatChecks(checks));
  const auto is_fit = [](const SequenceCheck& check) { return check.errors.empty(); };
  if (std::ranges::all_of(checks, is_fit)) return ExitCode::kSuccess;
  return std::ranges::any_of(checks, is_fit) ? ExitCode::kFailure : ExitCode::kBadInput;
}

}  // namespace rivio::cli
