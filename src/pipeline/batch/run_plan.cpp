#include "pipeline/batch/run_plan.h"

#include <algorithm>
#include <map>

#include "comparison/hardship_notice.h"
#include "comparison/reference_notice.h"
#include "estimator/driver/driver.h"
#include "pipeline/batch/request_checks.h"
#include "pipeline/batch/run_keys.h"

namespace rivio {
namespace {

/// The filters of a job are all in memory at once. Beyond this, tracking again costs little.
constexpr size_t kMaxRunsInJob = 12;

SettingValues SettingsCommonTo(std::span<const SettingsVariant> variants) {
  SettingValues common = ValuesOf(variants.front().settings);
  for (const SettingsVariant& variant : variants.subspan(1)) {
    const SettingValues values = ValuesOf(variant.settings);
    std::erase_if(common,
                  [&](const auto& entry) { return values.at(entry.first) != entry.second; });
  }
  return common;
}

}  // namespace

RunPlan::RunPlan(const RunRequest& request)
    : request_(request), variants_(ExpandSweep(request.assignments)) {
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
    PlanSequence(sources_[i], within(boundary(shard.index - 1)), within(boundary(shard.index)));
  }
}

void RunPlan::PlanSequence(const SequenceSource& source, size_t first_cell, size_t end_cell) {
  if (first_cell == end_cell) return;
  const SequenceUse use = {
      std::ranges::any_of(variants_,
                          [](const SettingsVariant& variant) {
                            return variant.settings.init == InitChoice::kGroundTruth;
                          }),
      {.threads =
           std::max(1, request_.threads / static_cast<int>(sources_.size() * variants_.size())),
       .progress =
           [this, name = source.name](double done) {
             if (on_survey) on_survey(name, done);
           }},
      // All variants have one reference, and a profile speaks of the filters alone.
      std::ranges::count(request_.assignments, "adapt", &Assignment::key) == 0 ||
          std::ranges::any_of(
              variants_, [](const SettingsVariant& variant) { return variant.settings.adapt; })};
  std::map<std::string, std::shared_ptr<const SharedSequence>> inputs;
  const auto input_for = [&](const Settings& settings) {
    auto& input = inputs[ReadingKey(settings)];
    if (!input) input = std::make_shared<const SharedSequence>(source, request_, settings, use);
    return input;
  };

  const auto first_job = static_cast<ptrdiff_t>(jobs_.size());
  const bool smooths_reference = request_.reference == ReferenceChoice::kSmoother;
  PlannedJob* last_job = nullptr;
  std::map<std::pair<uint64_t, std::string>, PlannedJob*> open_jobs;
  for (size_t cell = first_cell; cell < end_cell && !filters_.empty(); ++cell) {
    const uint64_t seed = request_.first_seed + cell / variants_.size();
    const SettingsVariant& variant = variants_[cell % variants_.size()];
    PlannedJob*& job = open_jobs[{seed, TrackingKey(variant.settings)}];
    if (job == nullptr || job->runs.size() + filters_.size() > kMaxRunsInJob) {
      job = &jobs_.emplace_back(PlannedJob{input_for(variant.settings), seed, {}});
    }
    for (const FilterKind& filter : filters_) job->runs.push_back({runs_++, &variant, filter});
    job->runs.back().is_reference = smooths_reference;
    last_job = job;
  }

  if (end_cell < static_cast<size_t>(request_.repeats) * variants_.size()) return;
  for (const ExternalSystem& system : request_.externals) {
    PlannedRun run = {runs_++, nullptr, {.name = system.name, .model = nullptr}, &system};
    if (smooths_reference) {
      run.variant = last_job->runs.back().variant;
      last_job->runs.push_back(run);
    } else {
      // Last in the table, but first to run, so that a bad file is found early.
      jobs_.insert(jobs_.begin() + first_job, {input_for(variants_.front().settings), 0, {run}});
    }
  }
}

std::optional<PlannedJob> RunPlan::TakeJob() {
  if (jobs_.empty()) return std::nullopt;
  PlannedJob job = std::move(jobs_.front());
  jobs_.pop_front();
  return job;
}

RunReport RunPlan::EmptyReport() const {
  RunReport report;
  report.provenance = ThisBuild(request_.label);
  report.settings = SettingsCommonTo(variants_);
  report.scoring = ScoringOf(request_);
  if (is_sweep()) {
    for (const SettingsVariant& variant : variants_) report.variants.push_back(variant.variant);
  }
  report.shard = request_.shard;
  if (report.shard) report.shard->sweep = SweepFingerprint();
  if (const auto notice = ReferenceNotice(report.scoring)) report.warnings.push_back(*notice);
  SettingValues in_any_run = report.settings;
  for (const auto& [key, value] : variants_.front().variant.settings) in_any_run[key] = "several";
  if (const std::optional<std::string> notice = HardshipNotice(in_any_run)) {
    report.warnings.push_back(*notice);
  } else if (request_.repeats > 1 && !request_.input.tracks_file.empty()) {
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
  for (const ExternalSystem& system : request_.externals) fingerprint.AddText(system.name);
  return fingerprint.Hex();
}

}  // namespace rivio
