#include <fmt/core.h>

#include <algorithm>

#include "commands/batch_output.h"
#include "console.h"
#include "flags/shared_flags.h"
#include "flags/trajectory_flags.h"
#include "pipeline/batch/steered_batch.h"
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
        "rivio run euroc --against baseline.json --out out\n"
        "rivio run euroc --filter none --system 'mine=./vio {dataset} {trajectory}' --out out\n"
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
  line.Required("out", "DIR", request.out, "the folder for the report and the trajectories");
  AddFilterFlag(line, request.filters);
  AddReferenceFlag(line, request.reference);
  line.Option("seed", "N", request.first_seed, "of the front-end's arbitrary choices; default: 0");
  line.Bounded("repeats", "N", request.repeats, 1, kMostRepeats,
               "run N seeds, counting up from --seed; default: 5, or 1 with --tracks");
}

void AddRpeFlags(CommandLine& line, RunRequest& request) {
  line.Repeatable("rpe-delta", "LIST",
                  "how far apart a pair of the RPE is; default: lengths that suit each path",
                  [&request](const std::string& text) {
                    std::vector<double>& deltas = request.rpe_deltas;
                    const std::vector<double> more = ParseNumbers(text);
                    if (more.empty()) throw InputError("the list is empty");
                    // Their order is no part of the scoring rule.
                    deltas.insert(deltas.end(), more.begin(), more.end());
                    std::ranges::sort(deltas);
                    deltas.erase(std::unique(deltas.begin(), deltas.end()), deltas.end());
                  });
  line.Custom("rpe-unit", "frames|m|s", "of --rpe-delta; default: m",
              [&request](const std::string& text) { request.rpe_unit = ParseRpeUnit(text); });
}

void AddGateFlags(CommandLine& line, GateRequest& gate, ToleranceFlags& tolerances) {
  line.Section("Gate");
  line.Option(
      "against", "BASELINE", gate.baseline,
      "repeat its request, add seeds until the gate is decided, and exit as `rivio compare` does");
  line.Bounded("max-repeats", "N", gate.most_repeats, 1, kMostRepeats,
               fmt::format("the most seeds for that; default: {}", kUsualMostRepeats));
  tolerances.AddTo(line);
}

std::optional<GateRequest> GateAsAsked(const CommandLine& line, GateRequest gate,
                                       const ToleranceFlags& tolerances) {
  if (gate.baseline.empty()) {
    for (const char* flag : {"max-repeats", "accuracy-tolerance", "consistency-tolerance",
                             "coverage-tolerance", "time-tolerance", "tolerances"}) {
      if (line.Given(flag)) throw InputError(fmt::format("--{} needs --against BASELINE.", flag));
    }
    return std::nullopt;
  }
  gate.tolerances = tolerances.Resolve();
  gate.names_filters = line.Given("filter");
  gate.names_seed = line.Given("seed");
  gate.names_repeats = line.Given("repeats");
  return gate;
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

std::optional<RunOrder> ParseRunOrder(Arguments arguments) {
  RunRequest request;
  GateRequest gate;
  ToleranceFlags tolerances;
  SystemFlags systems;
  DatasetFlags dataset;
  SettingsFlags settings;
  bool no_pose_csv = false;
  CommandLine line(kRunUsage);
  AddComparisonFlags(line, request);
  AddGateFlags(line, gate, tolerances);
  systems.AddTo(line, /*with_files=*/true);
  dataset.AddTo(line);
  line.Custom(
      "groundtruth-noise", "M,DEG",
      "its sigmas on each axis, for adjusted NEES; default: its scatter, and for recordings at "
      "least 0.001,0.05",
      [&](const std::string& text) { request.ground_truth_noise = ParseReferenceNoise(text); });
  AddWithinFlag(line, request.within_m);
  AddRpeFlags(line, request);
  line.Switch("no-groundtruth", request.ignore_ground_truth, "read none, and score nothing");
  settings.AddTo(line);
  settings.AddRecordingFlagsTo(line);
  AddBatchFlags(line, request, no_pose_csv);
  if (!line.Parse(arguments)) return std::nullopt;

  if (line.Given("rpe-unit") && request.rpe_deltas.empty())
    throw InputError("--rpe-unit needs --rpe-delta.");
  systems.Apply(request);
  request.input = dataset.options;
  request.ground_truth_file = dataset.ground_truth_file;
  request.assignments = settings.Assignments();
  request.pose_csv = !no_pose_csv;
  if (!line.Given("repeats")) request.repeats = UsualRepeatsOf(request);
  // Whoever asks for more seeds at the first look has not asked for fewer at the last.
  if (!line.Given("max-repeats")) gate.most_repeats = std::max(gate.most_repeats, request.repeats);
  return RunOrder{std::move(request), GateAsAsked(line, gate, tolerances)};
}

GatedBatch Execute(const RunOrder& order, const RunObserver& observer) {
  if (order.gate) return RunAgainst(order.request, *order.gate, observer);
  return {RunBatch(order.request, observer), std::nullopt};
}

ExitCode RunCommand(Arguments arguments) {
  const std::optional<RunOrder> order = ParseRunOrder(arguments);
  if (!order) return ExitCode::kSuccess;

  ProgressDisplay display;
  const RunObserver observer = {
      .progress = [&](double done, std::string_view sequence) { display.Update(done, sequence); },
      .finished = [&](const RunRecord& run,
                      bool reused) { display.Note(LineForFinishedRun(run, reused)); },
      .stop = &StopRequestOnSignals()};
  const auto [result, gate] = Execute(*order, observer);
  display.Clear();

  if (!result.report.complete) {
    display.Note(fmt::format(
        "Stopped. Finished runs kept: {}. The same command with --resume does the rest.",
        result.report.runs.size()));
  } else if (result.report.runs.empty()) {
    display.Note("This shard has nothing to do: there are more shards than work.");
  }
  const ExitCode of_runs = PresentBatch(result, order->request.out);
  if (!gate) return of_runs;
  PrintVerbatim(fmt::format("Gate:   {}\n\n", (order->request.out / "gate.html").string()));
  Print(GateText(*gate));
  return ExitCodeOf(*gate);
}

}  // namespace rivio::cli
