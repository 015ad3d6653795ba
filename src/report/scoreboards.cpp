#include "report/scoreboards.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <nlohmann/json.hpp>
#include <tuple>

#include "common/fingerprint.h"
#include "common/statistics.h"
#include "common/text/display.h"
#include "comparison/notices.h"
#include "comparison/verdicts/paired_difference.h"
#include "report/json/baseline_json.h"
#include "report/json/json_archive.h"
#include "report/json/plots_json.h"
#include "report/json/report_files.h"
#include "report/series.h"

namespace rivio {
namespace {

void Record(const Figure& figure, double value, Trial& trial) {
  if (std::isfinite(value) && value >= 0) trial.values[figure] = value;
}

void RecordApe(const std::optional<ApeResult>& ape, Measure position, Measure rotation,
               Trial& trial) {
  if (!ape) return;
  Record({position}, ape->translation_m.rmse, trial);
  if (ape->rotation_deg) Record({rotation}, ape->rotation_deg->rmse, trial);
}

void RecordMetrics(const RunMetrics& metrics, Trial& trial) {
  RecordApe(metrics.se3.ape, Measure::kApeTranslation, Measure::kApeRotation, trial);
  RecordApe(metrics.posyaw_ape, Measure::kApePositionYaw, Measure::kApeRotationPositionYaw, trial);
  RecordApe(metrics.sim3_ape, Measure::kApeSim3, Measure::kApeRotationSim3, trial);
  RecordApe(metrics.origin_ape, Measure::kApeOrigin, Measure::kApeRotationOrigin, trial);
  Record({Measure::kLargestError}, metrics.se3.ape.translation_m.max, trial);
  trial.largest_error_after_s = metrics.largest_error_after_s;
  for (const RpeResult& rpe : metrics.se3.rpe) {
    const RpeSpec& spec = rpe.spec;
    if (!std::isfinite(spec.delta)) continue;
    Record({Measure::kRpeTranslation, spec.delta, spec.unit}, rpe.translation_m.rmse, trial);
    Record({Measure::kRpeRotation, spec.delta, spec.unit}, rpe.rotation_deg.rmse, trial);
  }
  if (const std::optional<Drift>& drift = metrics.se3.drift) {
    Record({Measure::kDriftTranslation}, drift->translation_percent, trial);
    Record({Measure::kDriftRotation}, drift->rotation_deg_per_100m, trial);
  }
  Record({Measure::kShape}, metrics.shape_error_percent.value_or(NAN), trial);
  if (metrics.nees) {
    Record({Measure::kNeesOrientation}, metrics.nees->orientation.mean, trial);
    Record({Measure::kNeesPosition}, metrics.nees->position.mean, trial);
    Record({Measure::kNeesPose}, metrics.nees->pose.mean, trial);
  }
  if (metrics.nees_adjusted) {
    const NeesSummary& nees = metrics.nees_adjusted->summary;
    Record({Measure::kAdjustedNeesOrientation}, nees.orientation.mean, trial);
    Record({Measure::kAdjustedNeesPosition}, nees.position.mean, trial);
    Record({Measure::kAdjustedNeesPose}, nees.pose.mean, trial);
  }
}

std::string DescribeFailure(RunStatus status, const RunFailure& failure) {
  std::string text(Name(status));
  std::ranges::replace(text, '_', ' ');
  if (failure.after_s) text += fmt::format(" after {:.1f} s", *failure.after_s);
  return JoinText(std::array{text, failure.reason}, ": ");
}

void RecordFinishedRun(const RunRecord& run, Trial& trial) {
  if (run.metrics) {
    RecordMetrics(*run.metrics, trial);
    const Overlap& overlap = run.metrics->overlap;
    trial.ground = {overlap.reference_share.value_or(run.coverage), overlap.first_ns,
                    overlap.last_ns, run.metrics->scored_share};
  }
  if (run.innovations) Record({Measure::kNis}, run.innovations->normalised_squared, trial);
  if (!run.health) return;
  trial.expected_error_m = run.health->expected_error_m;
  trial.path_radius_m = run.health->path_radius_m;
  if (!run.doubtful()) return;
  trial.doubts = run.health->reasons;
  if (trial.doubts.empty()) trial.doubts.emplace_back("It gives no reason.");
}

/// Any change to the tracks moves one of these, and every released report has them.
std::string SignatureOf(const TrackStatistics& tracks) {
  constexpr size_t kDigits = 8;
  Fingerprint signature;
  signature.AddInteger(tracks.frames).AddInteger(tracks.tracks).AddNumber(tracks.mean_per_frame);
  return signature.AddNumber(tracks.mean_length_frames)
      .AddNumber(tracks.stereo_share)
      .Hex()
      .substr(0, kDigits);
}

void RecordTimes(const RunTiming& timing, const SequenceRecord& sequence, Trial& trial) {
  const auto record = [&](Measure measure, double seconds) {
    if (seconds > 0) Record({measure}, 1e3 * seconds / static_cast<double>(sequence.frames), trial);
  };
  if (timing.program) return record(Measure::kTime, timing.program->cpu_s);
  double total_s = 0;
  double estimator_s = 0;
  bool is_cached = false;
  for (const auto& [stage, seconds] : timing.stages_s) {
    total_s += seconds;
    if (stage == "initialise" || stage == "filter") estimator_s += seconds;
    is_cached |= stage == "decode" && seconds == 0 && sequence.fingerprints.tracks.empty();
  }
  if (!is_cached) record(Measure::kTime, total_s);
  record(Measure::kEstimatorTime, estimator_s);
}

Trial TrialOf(const RunRecord& run, const SequenceRecord& sequence) {
  Trial trial;
  trial.has_seed = run.seed && run.source_file.empty();
  trial.seed = trial.has_seed ? fmt::format("seed {}", run.seed.value_or(0)) : run.source_file;
  trial.confirmation = run.confirmation;
  trial.status = run.status;
  // A stored report may be from before that was a failure.
  if (!trial.failed() && run.metrics &&
      run.metrics->overlap.reference_share.value_or(run.coverage) < kLeastWholeShare)
    trial.status = RunStatus::kIncomplete;
  if (trial.failed()) {
    trial.failure = DescribeFailure(trial.status, run.failure.value_or(RunFailure{}));
  } else {
    RecordFinishedRun(run, trial);
  }
  trial.judged_itself = run.health.has_value();
  if (run.tracks) trial.tracks = SignatureOf(*run.tracks);
  Record({Measure::kCoverage}, run.coverage, trial);
  RecordTimes(run.timing, sequence, trial);
  return trial;
}

std::vector<Trial> TrialsOf(const FilterEnsemble& filter, uint64_t seed) {
  std::vector<Trial> trials(filter.per_run.size());
  for (const FailedRun& failure : filter.failures) {
    if (failure.run < 0 || failure.run >= std::ssize(trials)) continue;
    trials[failure.run].status = RunStatus::kDiverged;
    trials[failure.run].failure =
        DescribeFailure(RunStatus::kDiverged, {failure.reason, failure.t_s});
  }
  for (size_t run = 0; run < trials.size(); ++run) {
    Trial& trial = trials[run];
    trial.seed = fmt::format("run {} of seed {}", run, seed);
    const std::optional<EnsembleSummary>& summary = filter.per_run[run];
    if (trial.failed() || !summary) continue;
    Record({Measure::kRmsPosition}, summary->rms_position_m, trial);
    Record({Measure::kRmsOrientation}, summary->rms_orientation_deg, trial);
    Record({Measure::kNeesOrientation}, summary->nees_orientation, trial);
    Record({Measure::kNeesPosition}, summary->nees_position.value_or(NAN), trial);
    Record({Measure::kNeesPose}, summary->nees_pose, trial);
  }
  return trials;
}

/// The median over its seeds.
double ReferenceErrorM(const RunReport& report, const std::string& sequence) {
  std::vector<double> errors_m;
  for (const RunRecord& run : report.runs) {
    if (run.reference && run.sequence == sequence && run.health && !run.doubtful())
      errors_m.push_back(run.health->expected_error_m.value_or(0));
  }
  return errors_m.empty() ? 0 : Median(errors_m);
}

double LargestScoredShare(const Scoreboard& board, const std::string& sequence) {
  std::optional<double> largest;
  for (const ScoreEntry& entry : board.entries) {
    for (const Trial& trial : entry.trials) {
      if (entry.sequence == sequence) largest = std::max(largest, trial.ground.recording_share);
    }
  }
  return largest.value_or(1);
}

std::string LackOf(const RunReport& report) {
  if (report.shard && report.shard->count > 1)
    return fmt::format("is only shard {} of {}", report.shard->index, report.shard->count);
  return report.complete ? "" : "lacks runs, as it was stopped or merged without some shards";
}

/// The seed changes only the front-end and the perturbations.
bool IsSeedless(const RunReport& report, const RunRecord& run, const SequenceRecord& sequence) {
  if (run.external || sequence.fingerprints.tracks.empty()) return false;
  const auto variant = std::ranges::find(report.variants, run.variant, &Variant::name);
  return !PerturbationNotice(report.settings) &&
         (variant == report.variants.end() || !PerturbationNotice(variant->settings));
}

CoarsePath CoarsePathOf(const PathPlot& path) {
  constexpr size_t kPoints = 100;
  const auto coarse = [](const Series& values) {
    Series kept = Thinned(values, kPoints);
    for (double& value : kept) value = RoundDecimals(value, 3);
    return kept;
  };
  return {coarse(path.t_s), coarse(path.x_m), coarse(path.y_m), coarse(path.z_m)};
}

/// The curves of a sequence's runs all begin on whole seconds of one clock.
ErrorGrowth MeanGrowth(std::span<const RunRecord* const> runs, double duration_s) {
  ErrorGrowth mean = {0, std::max(1.0, std::ceil(duration_s / kMaxPlotPoints)), {}};
  std::vector<double> counts;
  for (const RunRecord* run : runs) {
    const ErrorGrowth& growth = run->plot.growth;
    const double first = std::ceil(growth.start_s);
    if (!growth.error_m.empty()) mean.start_s = RoundDecimals(growth.start_s - first, 3);
    for (size_t i = 0; i < growth.error_m.size(); ++i) {
      const double second = first + static_cast<double>(i);
      if (!(second >= 0 && second <= duration_s + 1) || std::isnan(growth.error_m[i])) continue;
      const auto step = static_cast<size_t>(second / mean.step_s);
      counts.resize(std::max(counts.size(), step + 1));
      mean.error_m.resize(counts.size());
      mean.error_m[step] += growth.error_m[i];
      ++counts[step];
    }
  }
  for (size_t i = 0; i < counts.size(); ++i)
    mean.error_m[i] = counts[i] > 0 ? RoundForPlot(mean.error_m[i] / counts[i]) : NAN;
  return mean;
}

CoarsePath MedianPath(std::span<const RunRecord* const> runs) {
  std::vector<std::pair<double, const RunRecord*>> by_error;
  for (const RunRecord* run : runs) {
    const double error_m = run->metrics ? run->metrics->se3.ape.translation_m.rmse : NAN;
    if (std::isfinite(error_m) && !run->plot.path.t_s.empty()) by_error.emplace_back(error_m, run);
  }
  return by_error.empty() ? CoarsePath() : CoarsePathOf(Median(by_error).second->plot.path);
}

}  // namespace

void MarkOfflineAmongOnline(Scoreboard& board) {
  const auto is_online = [](const ScoreEntry& entry) {
    return entry.method.causality == Causality::kOnline;
  };
  if (std::ranges::none_of(board.entries, is_online)) return;
  for (ScoreEntry& entry : board.entries)
    entry.method.is_marked_offline = entry.method.causality == Causality::kOffline;
}

Scoreboard ScoreboardOf(const RunReport& report) {
  Scoreboard board;
  board.provenance = report.provenance;
  board.created_utc = report.timing.created_utc;
  board.settings = report.settings;
  board.scoring = report.scoring;
  board.variants = report.variants;
  board.given = report.given;
  board.looks = report.looks;
  board.lack = LackOf(report);

  std::optional<uint64_t> first_seed;
  const SequenceRecord unlisted;
  std::map<std::tuple<std::string, std::string, std::string>, size_t> entry_index;
  for (const RunRecord& run : report.runs) {
    const auto listed = std::ranges::find(report.sequences, run.sequence, &SequenceRecord::name);
    const SequenceRecord& sequence = listed == report.sequences.end() ? unlisted : *listed;
    if (board.FindSequence(run.sequence) == nullptr) {
      board.sequences.push_back({run.sequence, sequence.fingerprints});
      if (sequence.frames > 0) board.sequences.back().data = sequence.data;
      for (const AdaptationRecord& adaptation : sequence.adaptations) {
        board.sequences.back().adapted[adaptation.what] = adaptation.used;
      }
      for (const AdaptationRecord& correction : sequence.reference_corrections)
        board.sequences.back().reference_corrections[correction.what] = correction.used;
    }
    if (run.reference && run.status == RunStatus::kOk) continue;
    const auto [place, is_new] =
        entry_index.try_emplace({run.sequence, run.variant, run.filter}, board.entries.size());
    if (is_new) {
      board.entries.push_back({run.sequence, {run.filter, run.variant}, run.external, {}});
      board.entries.back().seedless = IsSeedless(report, run, sequence);
    }
    ScoreEntry& entry = board.entries[place->second];
    entry.trials.push_back(TrialOf(run, sequence));
    if (entry.trials.back().has_seed)
      first_seed = std::min(first_seed ? first_seed : run.seed, run.seed);
    for (const AdaptationRecord& convention : run.conventions)
      entry.conventions[convention.what] = convention.used;
    if (!run.external && entry.method.causality != Causality::kOffline)
      entry.method.causality = run.causal ? Causality::kOnline : Causality::kOffline;
  }
  board.first_seed = first_seed.value_or(0);
  MarkOfflineAmongOnline(board);
  for (ScoreEntry& entry : board.entries) {
    entry.MarkDuplicates();
    entry.reference_error_m = ReferenceErrorM(report, entry.sequence);
  }
  for (ScoredSequence& sequence : board.sequences)
    sequence.scored_share = LargestScoredShare(board, sequence.name);
  return board;
}

Scoreboard ScoreboardOf(const MonteCarloReport& report) {
  const MonteCarloResult& result = report.result;
  Scoreboard board;
  board.provenance = report.provenance;
  board.created_utc = report.timing.created_utc;
  board.headline = {Measure::kRmsPosition};
  board.settings = report.settings;
  board.scoring = {{"duration_s", result.duration_s}};
  board.sequences = {{result.scenario, {report.scenario_fingerprint, "", "", ""}}};
  for (const FilterEnsemble& filter : result.filters) {
    board.entries.push_back(
        {result.scenario, MethodOf(filter), false, TrialsOf(filter, result.seed)});
  }
  return board;
}

Scoreboard ScoreboardFrom(const Json& document, const std::string& source) {
  const std::string kind = KindOf(document);
  Scoreboard board;
  if (kind == "baseline") {
    board = BaselineFrom(document, source);
  } else if (kind == "montecarlo") {
    board = ScoreboardOf(MonteCarloReportFrom(document, source));
  } else {
    board = ScoreboardOf(RunReportFrom(document, source));
  }
  board.source = source;
  return board;
}

Scoreboard ReadScoreboard(const std::filesystem::path& path, Plots plots) {
  const std::filesystem::path file = LocateReport(path);
  const Json document = ReadJsonFile(file);
  if (plots == Plots::kWithout || KindOf(document) != "run")
    return ScoreboardFrom(document, file.string());
  RunReport report = RunReportFrom(document, file.string());
  TryAttachPlots(file.parent_path() / kPlotsFileName, report);
  Scoreboard board = ScoreboardOf(report);
  AddCourses(report, board);
  board.source = file.string();
  return board;
}

void AddCourses(const RunReport& report, Scoreboard& board) {
  std::map<std::tuple<std::string, std::string, std::string>, std::vector<const RunRecord*>> runs;
  for (const RunRecord& run : report.runs)
    runs[{run.sequence, run.variant, run.filter}].push_back(&run);
  for (ScoredSequence& sequence : board.sequences) {
    const auto record = std::ranges::find(report.sequences, sequence.name, &SequenceRecord::name);
    if (record == report.sequences.end()) continue;
    sequence.reference = CoarsePathOf(record->plot.ground_truth);
    for (const SampleFrame& frame : record->plot.strip) {
      if (!frame.jpeg.empty()) sequence.frames.push_back({frame.t_s, frame.jpeg, frame.file});
    }
    for (ScoreEntry& entry : board.entries) {
      if (entry.sequence != sequence.name) continue;
      const auto& own = runs[{entry.sequence, entry.method.variant, entry.method.filter}];
      entry.course = {MeanGrowth(own, record->duration_s), MedianPath(own)};
    }
  }
}

}  // namespace rivio
