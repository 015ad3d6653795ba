#include <fmt/core.h>

#include "commands/batch_output.h"
#include "console.h"
#include "flags/shared_flags.h"
#include "flags/trajectory_flags.h"
#include "requests.h"
#include "rivio/common/error.h"
#include "signals.h"

namespace rivio::cli {
namespace {

constexpr Usage kRunUsage = {
    .synopsis = "rivio run DATASET... --out DIR [options]",
    .description =
        "Tracks features once, runs every filter on the same tracks, and scores each against\n"
        "ground truth. A DATASET is a EuRoC/ASL sequence, its mav0, a zip, or a folder of many.\n"
        "In --tracks, --groundtruth and --external, {sequence} stands for each sequence's name.\n"
        "A setting with several values makes a sweep.",
    .example =
        "rivio run euroc/MH_01_easy --out out\n"
        "rivio run euroc --repeats 5 --external openvins=results/openvins --out out\n"
        "rivio run euroc --set frontend.max_features=100,200 --cache cache --out sweep"};

constexpr int kMostRepeats = 100'000;
constexpr int kMostShards = 1'000'000;

/// Job arrays count from 0 or from 1, so 0/N is another name for N/N.
Shard ParseShard(const std::string& text) {
  const size_t slash = text.find('/');
  if (slash == std::string::npos) {
    throw InputError(fmt::format("expected I/N, such as 2/8, found '{}'", text));
  }
  Shard shard;
  ParseValue(text.substr(0, slash), shard.index);
  ParseValue(text.substr(slash + 1), shard.count);
  if (shard.count < 1 || shard.count > kMostShards || shard.index < 0 ||
      shard.index > shard.count) {
    throw InputError(fmt::format("expected I/N with I at most N and N from 1 to {}, found '{}'",
                                 kMostShards, text));
  }
  if (shard.index == 0) shard.index = shard.count;
  return shard;
}

ExternalSystem ParseExternalSystem(const std::string& text) {
  const size_t equals = text.find('=');
  if (equals == 0 || equals == std::string::npos || equals + 1 == text.size()) {
    throw InputError(fmt::format("expected NAME=PATH, such as openvins=ov.txt, found '{}'", text));
  }
  return {text.substr(0, equals), text.substr(equals + 1)};
}

ReferenceNoise ParseReferenceNoise(const std::string& text) {
  const std::vector<double> sigmas = ParseNumbers(text);
  if (sigmas.size() != 2 || std::min(sigmas[0], sigmas[1]) < 0) {
    throw InputError(
        fmt::format("expected metres and degrees from 0, such as 0.02,0.1, found '{}'", text));
  }
  return {sigmas[0], sigmas[1]};
}

void AddComparisonFlags(CommandLine& line, RunRequest& request) {
  line.Positionals("DATASET", request.datasets);
  line.Option("out", "DIR", request.out, "the folder for the report and the trajectories");
  line.Require("out");
  AddFilterFlag(line, request.filters);
  AddReferenceFlag(line, request.reference);
  line.Option("seed", "N", request.first_seed, "of the front-end's arbitrary choices; default: 0");
  line.Bounded("repeats", "N", request.repeats, 1, kMostRepeats,
               "run N seeds, counting up from --seed; default: 1");
  line.Repeatable(
      "external", "NAME=PATH",
      "add another system to the table: its trajectory, or a folder of <sequence>.txt files; "
      "with --filter none, score only those",
      [&](const std::string& text) { request.externals.push_back(ParseExternalSystem(text)); });
}

void AddBatchFlags(CommandLine& line, RunRequest& request, bool& no_pose_csv) {
  line.Section("Output");
  line.Option("label", "TEXT", request.label, "this report's name in `rivio history`");
  AddDataKindFlag(line, request.data_kind);
  line.Switch("export-tracks", request.export_tracks,
              "write the tracks to DIR/tracks, in the format of --tracks");
  line.Switch("no-pose-csv", no_pose_csv, "do not write states and covariances to DIR/poses");
  line.Section("Batches");
  AddThreadsFlag(line, request.threads);
  line.Switch("resume", request.resume, "redo only the runs that are missing or out of date");
  line.Custom("shard", "I/N", "do the I-th of N shares; `rivio merge` joins them",
              [&](const std::string& text) { request.shard = ParseShard(text); });
  line.Option("cache", "DIR", request.cache_folder, "keep tracks here, and reuse those that match");
}

std::string LineForFinishedRun(const RunRecord& run, bool reused) {
  std::string line = fmt::format("{}: {}", DescribeRun(run), Name(run.status));
  if (run.failure) {
    if (run.failure->after_s) line += fmt::format(" after {:.2f} s", *run.failure->after_s);
    line += ": " + run.failure->reason;
  } else if (run.metrics && !std::isnan(run.metrics->se3.ape.translation_m.rmse)) {
    line += fmt::format(", APE {:.3f} m", run.metrics->se3.ape.translation_m.rmse);
  }
  if (!run.failure && run.health && run.health->expected_error_m)
    line += fmt::format(", expects {:.2g} m", *run.health->expected_error_m);
  if (!run.failure && run.doubtful()) line += ", but doubtful";
  return reused ? line + " (already done)" : line;
}

}  // namespace

std::optional<RunRequest> ParseRunRequest(Arguments arguments) {
  RunRequest request;
  DatasetFlags dataset;
  SettingsFlags settings;
  bool no_pose_csv = false;
  CommandLine line(kRunUsage);
  AddComparisonFlags(line, request);
  TrajectoryHints external_hints;
  AddTrajectoryFlags(line, "external", external_hints);
  dataset.AddTo(line);
  line.Custom(
      "groundtruth-noise", "M,DEG",
      "its sigmas on each axis, for adjusted NEES; default: its scatter, and for recordings at "
      "least 0.001,0.05",
      [&](const std::string& text) { request.ground_truth_noise = ParseReferenceNoise(text); });
  AddWithinFlag(line, request.within_m);
  line.Switch("no-groundtruth", request.ignore_ground_truth, "read none, and score nothing");
  settings.AddTo(line);
  settings.AddRecordingFlagsTo(line);
  AddBatchFlags(line, request, no_pose_csv);
  if (!line.Parse(arguments)) return std::nullopt;

  for (ExternalSystem& system : request.externals) system.hints = external_hints;
  if (request.filters == std::vector<std::string>{"none"}) request.filters.clear();
  request.input = dataset.options;
  request.ground_truth_file = dataset.ground_truth_file;
  request.assignments = settings.Assignments();
  request.pose_csv = !no_pose_csv;
  return request;
}

ExitCode RunCommand(Arguments arguments) {
  const std::optional<RunRequest> request = ParseRunRequest(arguments);
  if (!request) return ExitCode::kSuccess;

  ProgressDisplay display;
  const RunObserver observer = {
      .progress = [&](double done, std::string_view sequence) { display.Update(done, sequence); },
      .finished = [&](const RunRecord& run,
                      bool reused) { display.Note(LineForFinishedRun(run, reused)); },
      .stop = &StopRequestOnSignals()};
  const BatchResult result = RunBatch(*request, observer);
  display.Clear();

  if (!result.report.complete) {
    display.Note(fmt::format(
        "Stopped. Finished runs kept: {}. The same command with --resume does the rest.",
        result.report.runs.size()));
  } else if (result.report.runs.empty()) {
    display.Note("This shard has nothing to do: there are more shards than work.");
  }
  return PresentBatch(result, request->out);
}

}  // namespace rivio::cli
