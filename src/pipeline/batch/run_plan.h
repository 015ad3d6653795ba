#pragma once

#include <cstddef>
#include <deque>
#include <memory>
#include <set>
#include <string>
#include <vector>

#include "pipeline/batch/shared_sequence.h"
#include "pipeline/systems/recording_copy.h"
#include "rivio/estimator/registry.h"
#include "rivio/pipeline/run.h"

namespace rivio {

struct PlannedRun {
  size_t place = 0;                          ///< In the report.
  const SettingsVariant* variant = nullptr;  ///< Null for a trajectory that needs no tracks.
  FilterKind filter;                         ///< For such a trajectory, only the system's name.
  const ExternalSystem* external = nullptr;
  bool is_reference = false;  ///< A smoother that its variant's other runs are scored against.
  /// For one of a folder of another system's runs: its file, and its place among them.
  std::filesystem::path file = {};
  size_t file_index = 0;
};

/// Runs that share their tracks, or else one external trajectory.
struct PlannedJob {
  std::shared_ptr<const SharedSequence> input;
  uint64_t seed = 0;
  std::vector<PlannedRun> runs;              ///< Those of one variant are neighbours.
  bool confirmation = false;                 ///< As in RunRecord.
  std::shared_ptr<RecordingCopy> copy = {};  ///< For systems that cannot be given the original.
};

/// Further runs of a sequence, with the seeds from `first` up to `end` after the request's first.
struct MoreSeeds {
  std::string sequence;
  int first = 0;
  int end = 0;
  /// If not empty, only these variants run, for confirmation.
  std::set<std::string> variants = {};
};

/// A request, checked and laid out. The grid's cells are ordered by sequence, seed and variant, and
/// a shard takes a stretch of them: neighbours then share their tracks, and the shards' reports
/// put end to end are that of the whole.
class RunPlan {
 public:
  /// `request` must outlive the plan. Throws InputError.
  explicit RunPlan(const RunRequest& request);
  RunPlan(const RunPlan&) = delete;
  RunPlan& operator=(const RunPlan&) = delete;

  const std::vector<SequenceSource>& sources() const { return sources_; }
  bool is_sweep() const { return variants_.size() > 1; }
  size_t runs() const { return runs_; }
  /// The runs of each filter.
  size_t cells() const { return runs_ / std::max<size_t>(filters_.size(), 1); }

  const std::deque<PlannedJob>& jobs() const { return jobs_; }
  /// Hands the jobs out, so that a sequence is closed when the last of its jobs ends. Those that
  /// come together share one pass over the images. None once all are taken.
  std::vector<PlannedJob> TakeJobs();

  /// Lays out a further round, once all jobs have been taken. Places count anew.
  void PlanMore(std::span<const MoreSeeds> more);

  /// All of the report that does not depend on how the runs go.
  RunReport EmptyReport() const;

  /// Told how far a sequence's calibration has come, if that takes long.
  std::function<void(const std::string& sequence, double fraction_done)> on_survey;

 private:
  class SequencePlanner;

  std::string SweepFingerprint() const;

  const RunRequest& request_;
  std::vector<FilterKind> filters_;
  std::vector<SettingsVariant> variants_;
  std::vector<SequenceSource> sources_;
  std::deque<PlannedJob> jobs_;
  size_t runs_ = 0;
};

}  // namespace rivio
