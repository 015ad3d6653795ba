#include "pipeline/studies/stress.h"

#include <fmt/core.h>

#include <algorithm>
#include <chrono>
#include <cmath>
#include <set>

#include "common/text/nearest_name.h"
#include "common/threads/for_each_index.h"
#include "comparison/notices.h"
#include "estimator/driver/driver.h"
#include "pipeline/batch/request_checks.h"
#include "pipeline/batch/run_keys.h"
#include "pipeline/batch/shared_sequence.h"
#include "pipeline/reference/smoother_reference.h"
#include "pipeline/results/publish.h"
#include "pipeline/settings/setting_catalogue.h"
#include "pipeline/stages/perturbations.h"
#include "pipeline/stages/prepare.h"
#include "pipeline/systems/external_run.h"
#include "pipeline/tracking/tracking.h"

namespace rivio {
namespace {

struct KnownPerturbation {
  std::string name;
  std::string title;
  std::string unit;
  std::vector<std::string> usual_levels;
  bool is_recordable = false;  ///< As RecordableOf has it.
};

std::vector<KnownPerturbation> KnownPerturbations() {
  return {{"imu_noise", "Added IMU noise", "times the paper's", {"0.3", "1", "3"}, true},
          {"start_error", "Error in the first state", "times the unit error", {"1", "3", "10"}},
          {"yaw_sigma_deg", "Uncertain first yaw", "deg", {"1", "5", "20"}},
          {"track_loss", "Fewer features", "of the tracks lost", {"0.5", "0.8", "0.95"}},
          {"pixel_noise_px", "Added pixel noise", "px", {"0.5", "1.5", "4"}},
          {"blackout_s", "Blackouts", "s in every 10", {"0.5", "1.5", "4"}, true}};
}

/// The tracks are made once, and some perturbations draw nothing that a filter would feel. Every
/// seed therefore loses a few tracks of its own, or all seeds would be one sample that looks like
/// many.
constexpr const char* kBaselineTrackLoss = "0.1";

/// The levels of a study, each beside its settings. It must not move once it is laid out.
class StressPlan {
 public:
  struct Cell {
    StressLevel* level;
    PerturbationSettings hardship;
  };

  StressPlan(const RunRequest& request, std::vector<PerturbationChoice> choices,
             StressStudy& study) {
    assignments_ = {{"hardship.track_loss", {kBaselineTrackLoss}, "the default"}};
    assignments_.insert(assignments_.end(), request.assignments.begin(), request.assignments.end());
    settings_ = ResolveSettings(assignments_);
    for (auto name = request.filters.begin(); name != request.filters.end(); ++name) {
      filters_.push_back(FindEstimator(*name));
      const auto earlier = std::count(request.filters.begin(), name, *name);
      study.baseline.filters.push_back(
          {earlier == 0 ? *name : fmt::format("{} ({})", *name, earlier + 1),
           std::vector<StressTrial>(request.repeats)});
    }
    for (const ExternalSystem& system : request.externals)
      study.baseline.filters.push_back(
          {system.name, std::vector<StressTrial>(request.repeats), {}, {}, true});
    cells_.push_back({&study.baseline, settings_.hardship});
    if (choices.empty()) {
      for (const KnownPerturbation& each : KnownPerturbations()) {
        if (each.is_recordable || !filters_.empty()) choices.push_back({each.name});
      }
    }
    study.ladders.reserve(choices.size());
    for (const PerturbationChoice& choice : choices) {
      if (std::ranges::count(choices, choice.name, &PerturbationChoice::name) > 1) {
        throw InputError(
            fmt::format("--hardship names '{}' twice. Give all its levels at once.", choice.name));
      }
      AddLadder(choice, study);
    }
  }

  const Settings& settings() const { return settings_; }
  const std::vector<FilterKind>& filters() const { return filters_; }
  const std::vector<Cell>& cells() const { return cells_; }

 private:
  void AddLadder(const PerturbationChoice& choice, StressStudy& study) {
    const std::vector<KnownPerturbation> all = KnownPerturbations();
    const auto known = std::ranges::find(all, choice.name, &KnownPerturbation::name);
    if (known == all.end())
      throw InputError(UnknownNameMessage("hardship", choice.name, PerturbationNames()));
    if (filters_.empty() && !known->is_recordable) {
      throw InputError(
          fmt::format("--hardship {} acts inside rivio's filters. Another system can get imu_noise "
                      "and blackout_s.",
                      choice.name));
    }
    const std::string key = "hardship." + choice.name;
    std::vector<Assignment> sweep = assignments_;
    sweep.push_back(
        {key, choice.levels.empty() ? known->usual_levels : choice.levels, "--hardship"});
    std::map<double, PerturbationSettings> rising;
    for (const SettingsVariant& variant : ExpandSweep(sweep)) {
      rising[std::get<double>(ValuesOf(variant.settings).at(key))] = variant.settings.hardship;
    }
    const std::vector<SettingDescription> described = DescribeSettings({});
    const std::string& meaning = std::ranges::find(described, key, &SettingDescription::key)->help;
    StressLadder& ladder =
        study.ladders.emplace_back(StressLadder{key, known->title, meaning, known->unit, {}});
    ladder.levels.reserve(rising.size());
    for (const auto& [level, hardship] : rising) {
      ladder.levels.push_back({level, study.baseline.filters});
      if (!known->is_recordable) ladder.levels.back().filters.resize(filters_.size());
      cells_.push_back({&ladder.levels.back(), hardship});
    }
  }

  std::vector<Assignment> assignments_;
  Settings settings_;
  std::vector<FilterKind> filters_;
  std::vector<Cell> cells_;
};

SequenceSource SequenceToStress(RunRequest request, size_t cells) {
  SequenceSource source = FindOneSequence(request.datasets, "a stress study");
  if (request.filters.size() < 2 && request.externals.empty()) {
    throw InputError(
        "--filter: a stress study compares filters, so name at least two, or give --system.");
  }
  if (std::ranges::any_of(request.filters, IsBatch, FindEstimator))
    throw InputError(
        "--filter: a stress study compares filters. The smoother can be its --reference.");
  const std::set<std::string> distinct(request.filters.begin(), request.filters.end());
  request.filters.assign(distinct.begin(), distinct.end());
  CheckRequest(request, {&source, 1}, cells);
  return source;
}

void RequireReferenceToStressAgainst(const RunRequest& request, const SharedSequence& input) {
  if (input.truth() || request.reference == ReferenceChoice::kSmoother) return;
  throw InputError(
      fmt::format("{} has no ground truth to score against. Give --groundtruth FILE, or use "
                  "--reference smoother.",
                  input.name()));
}

ScoringTruth SmoothedReference(const EstimatorInput& unharmed, std::span<const TrackedFrame> frames,
                               const SolveControl& control) {
  const EstimatorResult smoothed = RunEstimator(ReferenceEstimator(), unharmed, frames, control);
  if (const auto objection = ObjectionToReference(smoothed, smoothed.estimates.size()))
    throw std::runtime_error(*objection);
  return AsReference(AsIndexed<StateEstimate>(smoothed.estimates));
}

ByStressMetric<double> StressValuesOf(const RunScore& score) {
  ByStressMetric<double> values;
  values.emplace(kStressPositionError.key, score.se3.metrics.ape.translation_m.rmse);
  if (!score.nees) return values;
  std::vector<double> yaw_errors_deg;
  yaw_errors_deg.reserve(score.consistency.size());
  for (const PoseConsistency& pose : score.consistency)
    yaw_errors_deg.push_back(pose.rotation_error_deg.z());
  values.emplace(kStressYawDrift.key, Summarise(std::move(yaw_errors_deg)).rmse);
  values.emplace(kStressNees.key, score.nees->orientation.mean);
  values.emplace(kStressYawSigma.key, score.consistency.back().rotation_sigma_deg.z());
  if (score.nees_adjusted)
    values.emplace(kStressAdjustedNees.key, score.nees_adjusted->summary.orientation.mean);
  return values;
}

void RunTrial(const FilterKind& kind, Perturbations& perturbations,
              std::span<const TrackedFrame> frames, const ScoringTruth& truth, StressTrial& trial) {
  const EstimatorResult result = RunEstimator(
      kind, perturbations.input(), frames.size(),
      [&](size_t index) -> const TrackedFrame& { return perturbations.Apply(frames[index]); });
  if (result.divergence) {
    trial.failure = "It diverged: " + result.divergence->reason;
    return;
  }
  // What follows a break is the initialiser's success, and not the filter's.
  if (!result.breaks.empty())
    trial.failure = "It had to start again: " + result.breaks.front().reason;
  trial.doubtful = !result.doubts.empty();
  trial.values = StressValuesOf(ScoreRunAgainst(truth.trajectory, truth.model, result.estimates,
                                                perturbations.PoseErrorOf(kind.model)));
}

void RunSystemTrial(const PlannedJob& job, const CopyRequest& copy, const ScoringTruth& truth,
                    const std::atomic<bool>* stop, StressTrial& trial) {
  const std::optional<ExternalOutcome> scored =
      RunSystem(job, job.runs.front(), &truth, copy, stop);
  if (!scored) throw std::runtime_error("the study was stopped.");
  if (const std::optional<RunFailure>& failure = scored->outcome.finished.run.failure) {
    trial.failure = "It has no result: " + failure->reason;
  } else if (scored->score) {
    trial.values = StressValuesOf(*scored->score);
  }
}

/// What all runs of a study begin from.
struct StressGround {
  TrackedSequence tracked;
  EstimatorInput unharmed;
  ScoringTruth truth;
};

auto ProgressOf(const RunObserver& observer, std::string_view activity) {
  return [&observer, activity](double done) {
    if (observer.progress) observer.progress(done, activity);
  };
}

StressGround GroundOf(const RunRequest& request, const Settings& settings,
                      const SharedSequence& input, const RunObserver& observer) {
  const std::optional<ScoringTruth>& ground_truth = input.truth();
  StressGround ground = {
      {}, UnstartedInput(input.sequence(), settings), ground_truth.value_or(ScoringTruth())};
  ground.unharmed.start.t_ns = input.sequence().data().frames.front().t_ns;
  if (request.filters.empty() && ground_truth) return ground;
  ground.tracked = TrackSequence(input.sequence(), settings, request.first_seed, request.threads,
                                 ProgressOf(observer, "tracking"));
  const bool from_truth = settings.init == InitChoice::kGroundTruth;
  ground.unharmed = RequireStart(UnstartedInput(input.sequence(), settings), ground.tracked.frames,
                                 from_truth ? std::optional(input.TrueStart()) : std::nullopt)
                        .input;
  if (!ground_truth) {
    ground.truth = SmoothedReference(ground.unharmed, ground.tracked.frames,
                                     {ProgressOf(observer, "smoothing"), nullptr, request.threads,
                                      ImagePairsOf(input.sequence())});
  }
  return ground;
}

void RunTrials(const RunRequest& request, const StressPlan& plan,
               const std::shared_ptr<const SharedSequence>& input, const StressGround& ground,
               const RunObserver& observer) {
  const auto copy = std::make_shared<RecordingCopy>(request.out, plan.settings());
  const size_t filters = plan.filters().size();
  const size_t methods = filters + request.externals.size();
  const size_t runs_a_seed = plan.cells().size() * methods;
  const auto run = [&](size_t index) {
    const size_t repeat = index / runs_a_seed;
    const size_t method = index % methods;
    const StressPlan::Cell& cell = plan.cells()[index % runs_a_seed / methods];
    if (method >= cell.level->filters.size()) return;
    if (observer.stop != nullptr && *observer.stop)
      throw std::runtime_error("the study was stopped.");
    StressTrial& trial = cell.level->filters[method].trials[repeat];
    trial.seed = request.first_seed + repeat;
    if (method >= filters) {
      const ExternalSystem& system = request.externals[method - filters];
      const PlannedJob job = {input,
                              trial.seed,
                              {{0, nullptr, {.name = system.name, .model = nullptr}, &system}},
                              false,
                              copy};
      return RunSystemTrial(job, {cell.hardship, ground.unharmed.start.t_ns}, ground.truth,
                            observer.stop, trial);
    }
    Perturbations drawn(cell.hardship, trial.seed, ground.unharmed);
    RunTrial(plan.filters()[method], drawn, ground.tracked.frames, ground.truth, trial);
    // The adjustment fits a yaw to the reference, and so takes out the very error that was drawn.
    if (cell.hardship.yaw_sigma_deg > 0) trial.values.erase(std::string(kStressAdjustedNees.key));
  };
  ForEachIndex(runs_a_seed * request.repeats, request.threads, run,
               ProgressOf(observer, "running filters"));
}

std::set<std::string> HoldingsOfStress(const RunRequest& request, const StressReport& report) {
  Fingerprint recording;
  AddSettings(ScoringOf(request), recording.AddText(report.sequence.fingerprints.recording));
  std::set<std::string> holdings;
  const auto add = [&](const std::string& hardship, const StressLevel& level) {
    for (const StressOutcome& outcome : level.filters) {
      for (const StressTrial& trial : outcome.trials)
        holdings.insert(fmt::format("stress {} {}={} {} {}", recording.Hex(), hardship, level.level,
                                    outcome.filter, trial.seed));
    }
  };
  add("baseline", report.study.baseline);
  for (const StressLadder& ladder : report.study.ladders) {
    for (const StressLevel& level : ladder.levels) add(ladder.setting, level);
  }
  return holdings;
}

}  // namespace

std::vector<std::string> PerturbationNames() {
  std::vector<std::string> names;
  for (const KnownPerturbation& hardship : KnownPerturbations()) names.push_back(hardship.name);
  return names;
}

StressResult RunStress(const RunRequest& request, const std::vector<PerturbationChoice>& hardships,
                       const RunObserver& observer) {
  const auto began = std::chrono::steady_clock::now();
  StressReport report;
  const StressPlan plan(request, hardships, report.study);
  const Settings& settings = plan.settings();
  const bool from_truth = settings.init == InitChoice::kGroundTruth;
  const SequenceSource source = SequenceToStress(request, plan.cells().size());
  const auto shared = std::make_shared<const SharedSequence>(
      source, request, settings, SequenceUse{from_truth, {request.threads}});
  const SharedSequence& input = *shared;
  ResultFolder folder(request.out, kReportResult);
  folder.Protect(InputFilesOf(request, {&source, 1}));
  RequireFreePages(folder, /*of_runs=*/false);
  RequireReferenceToStressAgainst(request, input);
  const StressGround ground = GroundOf(request, settings, input, observer);
  const TrackedSequence& tracked = ground.tracked;
  RunTrials(request, plan, shared, ground, observer);
  JudgeStress(report.study);

  report.provenance = ThisBuild(request.label);
  report.settings = ValuesOf(settings);
  report.sequence = input.record();
  report.sequence.fingerprints.images = tracked.image_fingerprints;
  for (const Problem& problem : tracked.warnings)
    report.sequence.warnings.push_back(problem.Text());
  if (!input.truth()) report.sequence.warnings.emplace_back(kSmootherReferenceNotice);
  if (!ground.truth.trajectory.has_orientations) {
    report.sequence.warnings.emplace_back(
        "The reference has positions only, so there is neither yaw drift nor NEES. "
        "--reference smoother gives both.");
  }
  report.first_seed = request.first_seed;
  report.repeats = request.repeats;
  const std::chrono::duration<double> wall = std::chrono::steady_clock::now() - began;
  report.timing = MeasureProcess(wall.count(), request.threads);
  std::filesystem::path kept = PublishStudy(StressJson(report), StressPage(report),
                                            HoldingsOfStress(request, report), folder);
  return {std::move(report), std::move(kept)};
}

}  // namespace rivio
