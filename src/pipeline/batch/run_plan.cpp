#include "pipeline/batch/run_plan.h"

#include <algorithm>
#include <map>

#include "comparison/notices.h"
#include "estimator/driver/driver.h"
#include "pipeline/batch/request_checks.h"
#include "pipeline/batch/run_keys.h"
#include "pipeline/systems/external_files.h"

namespace rivio {
namespace {

/// The filters of a pass are all in memory at once. Beyond this, decoding again costs little.
constexpr size_t kMaxRunsInPass = 12;

SettingValues SettingsCommonTo(std::span<const SettingsVariant> variants) {
  SettingValues common = ValuesOf(variants.front().settings);
  for (const SettingsVariant& variant : variants.subspan(1)) {
    const SettingValues values = ValuesOf(variant.settings);
    std::erase_if(common,
                  [&](const auto& entry) { return values.at(entry.first) != entry.second; });
  }
  return common;
}

/// Only an `adapt=false` that was asked for, and that all variants have, scores everything as
/// given. They share one reference, and a profile speaks of the filters alone.
bool CorrectsScoring(const RunRequest& request, std::span<const SettingsVariant> variants) {
  return std::ranges::count(request.assignments, "adapt", &Assignment::key) == 0 ||
         std::ranges::any_of(variants,
                             [](const SettingsVariant& each) { return each.settings.adapt; });
}

}  // namespace

/// Lays out the jobs of one sequence, which share what they read of it.
class RunPlan::SequencePlanner {
 public:
  SequencePlanner(RunPlan& plan, const SequenceSource& source)
      : plan_(plan), source_(source), first_job_(std::ssize(plan.jobs_)) {}

  void AddFilters(uint64_t seed, const SettingsVariant& variant, bool confirmation = false) {
    if (plan_.filters_.empty()) return;
    PlannedJob*& job = open_jobs_[{seed, TrackingKey(variant.settings)}];
    if (job == nullptr || job->runs.size() + plan_.filters_.size() > kMaxRunsInPass)
      job =
          &plan_.jobs_.emplace_back(PlannedJob{InputFor(variant.settings), seed, {}, confirmation});
    for (const FilterKind& filter : plan_.filters_)
      job->runs.push_back({plan_.runs_++, &variant, filter});
    job->runs.back().is_reference = smooths_reference();
    last_job_ = job;
  }

  void AddPrograms(uint64_t seed) {
    for (const ExternalSystem& system : plan_.request_.externals) {
      if (system.command.empty()) continue;
      PlannedJob& job = JobOfExternal(RunOf(system), plan_.jobs_.end());
      job.seed = seed;
      if (!copy_) copy_ = std::make_shared<RecordingCopy>(plan_.request_.out, StandardSettings());
      job.copy = copy_;
    }
  }

  /// Last in the table, but first to run, so that a bad file is found early.
  void AddFiles() {
    for (const ExternalSystem& system : plan_.request_.externals) {
      if (!system.command.empty()) continue;
      std::vector<std::filesystem::path> files =
          FindExternalRuns(system, source_.unescaped_name, plan_.sources_.size() == 1);
      if (files.empty()) files.emplace_back();
      for (size_t i = 0; i < files.size(); ++i) {
        PlannedRun run = RunOf(system);
        run.file = files[i];
        run.file_index = i;
        JobOfExternal(std::move(run), plan_.jobs_.begin() + first_job_++);
      }
    }
  }

 private:
  bool smooths_reference() const { return plan_.request_.reference == ReferenceChoice::kSmoother; }

  const Settings& StandardSettings() const {
    const auto found = std::ranges::find_if(
        plan_.variants_, [](const SettingsVariant& each) { return each.variant.is_default; });
    return (found == plan_.variants_.end() ? plan_.variants_.front() : *found).settings;
  }

  PlannedRun RunOf(const ExternalSystem& system) {
    return {plan_.runs_++, nullptr, {.name = system.name, .model = nullptr}, &system};
  }

  /// Against the smoother, it joins the job that makes the reference.
  PlannedJob& JobOfExternal(PlannedRun run, const std::deque<PlannedJob>::iterator& place) {
    if (!smooths_reference())
      return *plan_.jobs_.insert(place, {InputFor(StandardSettings()), 0, {std::move(run)}});
    run.variant = last_job_->runs.back().variant;
    last_job_->runs.push_back(std::move(run));
    return *last_job_;
  }

  SequenceUse Use() const {
    const std::vector<SettingsVariant>& variants = plan_.variants_;
    const auto share = static_cast<int>(plan_.sources_.size() * variants.size());
    return {std::ranges::any_of(variants,
                                [](const SettingsVariant& each) {
                                  return each.settings.init == InitChoice::kGroundTruth;
                                }),
            {.threads = std::max(1, plan_.request_.threads / share),
             .progress =
                 [&plan = plan_, name = source_.name](double done) {
                   if (plan.on_survey) plan.on_survey(name, done);
                 }},
            CorrectsScoring(plan_.request_, variants)};
  }

  std::shared_ptr<const SharedSequence> InputFor(const Settings& settings) {
    auto& input = inputs_[ReadingKey(settings)];
    if (!input)
      input = std::make_shared<const SharedSequence>(source_, plan_.request_, settings, Use());
    return input;
  }

  RunPlan& plan_;
  const SequenceSource& source_;
  ptrdiff_t first_job_;
  std::map<std::string, std::shared_ptr<const SharedSequence>> inputs_;
  std::map<std::pair<uint64_t, std::string>, PlannedJob*> open_jobs_;
  PlannedJob* last_job_ = nullptr;
  std::shared_ptr<RecordingCopy> copy_;
};

RunPlan::RunPlan(const RunRequest& request)
    : request_(request), variants_(ExpandSweep(request.assignments)) {
  AddDefaultVariant(request.assignments, variants_);
  for (const std::string& name : request.filters) filters_.push_back(FindEstimator(name));
  if (request.reference == ReferenceChoice::kSmoother) {
    if (filters_.size() == 1 && IsBatch(filters_.front()) && request.externals.empty())
      throw InputError("--reference smoother leaves nothing to score. Name a filter in --filter.");
    std::erase_if(filters_, IsBatch);
    filters_.push_back(ReferenceEstimator());
  } else {
    for (const SettingsVariant& variant : variants_) {
      for (const FilterKind& kind : filters_) RequireRunnable(kind, variant.settings.estimator);
    }
  }
  sources_ = FindSequences(request.datasets);
  CheckRequest(request, sources_, variants_.size());

  const Shard shard = request.shard.value_or(Shard());
  const size_t cells_each = static_cast<size_t>(request.repeats) * variants_.size();
  const auto boundary = [&](int shards_before) {
    const auto count = static_cast<size_t>(shard.count);
    return (cells_each * sources_.size() * static_cast<size_t>(shards_before) + count - 1) / count;
  };
  for (size_t i = 0; i < sources_.size(); ++i) {
    const auto within = [&](size_t cell) {
      return std::clamp(cell, i * cells_each, (i + 1) * cells_each) - i * cells_each;
    };
    SequencePlanner planner(*this, sources_[i]);
    for (size_t cell = within(boundary(shard.index - 1)); cell < within(boundary(shard.index));
         ++cell) {
      const uint64_t seed = request.first_seed + cell / variants_.size();
      planner.AddFilters(seed, variants_[cell % variants_.size()]);
      if ((cell + 1) % variants_.size() == 0) planner.AddPrograms(seed);
      if (cell + 1 == cells_each) planner.AddFiles();
    }
  }
}

void RunPlan::PlanMore(std::span<const MoreSeeds> more) {
  runs_ = 0;
  for (const MoreSeeds& each : more) {
    SequencePlanner planner(*this,
                            *std::ranges::find(sources_, each.sequence, &SequenceSource::name));
    const bool confirms = !each.variants.empty();
    for (int repeat = each.first; repeat < each.end; ++repeat) {
      const uint64_t seed = request_.first_seed + static_cast<uint64_t>(repeat);
      for (const SettingsVariant& variant : variants_) {
        if (!confirms || each.variants.contains(variant.variant.name))
          planner.AddFilters(seed, variant, confirms);
      }
      if (!confirms) planner.AddPrograms(seed);
    }
  }
}

std::vector<PlannedJob> RunPlan::TakeJobs() {
  // A smoother holds all of its tracks, and takes far longer than decoding does.
  const auto may_share = [&](const PlannedJob& job) {
    return request_.input.tracks_file.empty() && job.runs.front().variant != nullptr &&
           std::ranges::none_of(filters_, IsBatch);
  };
  std::vector<PlannedJob> taken;
  for (size_t runs = 0; !jobs_.empty(); jobs_.pop_front()) {
    PlannedJob& next = jobs_.front();
    runs += next.runs.size();
    if (!taken.empty() && !(may_share(taken.front()) && may_share(next) &&
                            next.input == taken.front().input && runs <= kMaxRunsInPass))
      break;
    taken.push_back(std::move(next));
  }
  return taken;
}

RunReport RunPlan::EmptyReport() const {
  RunReport report;
  report.provenance = ThisBuild(request_.label);
  report.settings = SettingsCommonTo(variants_);
  report.scoring = ScoringOf(request_);
  GivenSettings& given = report.given.emplace();
  for (const Assignment& assignment : request_.assignments)
    given[assignment.key] = assignment.values;
  if (is_sweep()) {
    for (const SettingsVariant& variant : variants_) report.variants.push_back(variant.variant);
  }
  report.shard = request_.shard;
  if (report.shard) report.shard->sweep = SweepFingerprint();
  if (const auto notice = ReferenceNotice(report.scoring)) report.warnings.push_back(*notice);
  SettingValues in_any_run = report.settings;
  for (const auto& [key, value] : variants_.front().variant.settings) in_any_run[key] = "several";
  if (const std::optional<std::string> notice = PerturbationNotice(in_any_run)) {
    report.warnings.push_back(*notice);
  } else if (request_.repeats > 1 && !request_.input.tracks_file.empty() && !filters_.empty()) {
    report.warnings.emplace_back(
        "The seed changes only the front-end, so with --tracks every repeat is the same.");
  }
  return report;
}

std::string RunPlan::SweepFingerprint() const {
  Fingerprint fingerprint;
  fingerprint.AddInteger(static_cast<int64_t>(request_.first_seed)).AddInteger(request_.repeats);
  AddSettings(ScoringOf(request_), fingerprint);
  for (const SequenceSource& source : sources_) fingerprint.AddText(source.name);
  for (const SettingsVariant& each : variants_) AddSettings(ValuesOf(each.settings), fingerprint);
  for (const std::string& filter : request_.filters) fingerprint.AddText(filter);
  for (const ExternalSystem& system : request_.externals)
    fingerprint.AddText(system.name).AddText(system.command);
  return fingerprint.Hex();
}

}  // namespace rivio
