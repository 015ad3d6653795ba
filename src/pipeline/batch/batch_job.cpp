#include "pipeline/batch/batch_job.h"

#include <malloc.h>

#include <list>

#include "pipeline/batch/estimator_runs.h"
#include "pipeline/batch/run_keys.h"
#include "pipeline/systems/external_run.h"

namespace rivio {
namespace {

/// Lower bounds, so that the check on disk space never refuses a batch that would fit.
constexpr size_t kLeastTumRowBytes = 60;
constexpr size_t kLeastCsvRowBytes = 200;

class TracksExport final : public TrackConsumer {
 public:
  TracksExport(const PlannedJob& job, RunLedger& ledger)
      : job_(job), ledger_(ledger), file_(ledger.store()) {
    file_.Write(kTracksHeader);
  }

  TrackConsumers Take(const TrackedFrame& frame) override {
    rows_.clear();
    const CameraClock& clock = job_.input->sequence().calibration().clock;
    AppendTracks(frame, frame.t_ns - clock.ToCamera(frame.t_ns), rows_);
    file_.Write(rows_);
    return {};
  }

  TrackConsumers Finish(const TrackSummary& summary) override {
    if (!summary.failure) ledger_.AddTracks(job_, file_.Finish());
    return {};
  }

 private:
  const PlannedJob& job_;
  RunLedger& ledger_;
  ResultStore::Incoming file_;
  std::string rows_;
};

/// Carries out one planned job, as a lane of a pass if it needs tracks.
class JobRuns {
 public:
  JobRuns(PlannedJob plan, RunLedger& ledger)
      : plan_(std::move(plan)), ledger_(ledger), request_(ledger.request()), to_do_(plan_.runs) {
    context_.pose_csv = request_.pose_csv;
    context_.scratch_folder = request_.out;
    context_.control.stop = ledger.stop();
    context_.control.threads = ledger.threads_per_solve();
    context_.advanced = [this](double runs) { ledger_.Advance(runs, plan_.input->name()); };
    context_.finished = [this](const PlannedRun& run, RunOutcome outcome) {
      Keep(run, std::move(outcome));
    };
    context_.failed = [this](const PlannedRun& run, const std::exception_ptr& failure) {
      ledger_.Fail(plan_, run, failure);
    };
  }

  const SharedSequence& input() const { return *plan_.input; }

  /// Nothing when no run needs tracks.
  std::optional<TrackLane> Prepare(const SharedPyramids& pyramids) {
    std::optional<TrackLane> lane;
    try {
      plan_.input->record();  // Refuses bad input before any image is read.
      if (plan_.runs.front().variant == nullptr) {
        AddExternalRun();
      } else {
        ReuseFinishedRuns();
        if (!to_do_.empty() || request_.export_tracks) lane = MakeLane(pyramids);
      }
    } catch (...) {
      for (const PlannedRun& run : to_do_) ledger_.Fail(plan_, run, std::current_exception());
    }
    const size_t ended = plan_.runs.size() - (lane ? to_do_.size() : 0);
    ledger_.Advance(static_cast<double>(ended), plan_.input->name());
    return lane;
  }

 private:
  void Keep(const PlannedRun& run, RunOutcome outcome) {
    RunRecord& record = outcome.finished.run;
    ResultStore& store = ledger_.store();
    if (outcome.trajectory_tum) record.trajectory = store.Keep(outcome.trajectory_tum);
    if (outcome.poses_csv) record.poses_csv = store.Keep(outcome.poses_csv);
    if (outcome.log) record.log = store.Keep(outcome.log);
    for (auto& [name, text] : outcome.map_files) {
      if (record.map) record.map->files[name] = store.Keep(WriterOf(std::move(text)));
    }
    ledger_.Add(plan_, run, std::move(outcome.finished));
  }

  void AddExternalRun() {
    const PlannedRun& run = plan_.runs.front();
    const std::optional<ScoringTruth>& truth = plan_.input->truth();
    if (ledger_.Reuse(plan_, run)) return;
    if (auto outcome = MakeExternalRun(plan_, run, truth ? &*truth : nullptr, ledger_.stop()))
      Keep(run, std::move(*outcome));
  }

  void ReuseFinishedRuns() {
    std::vector<PlannedRun> left;
    for (const PlannedRun& run : to_do_) {
      if (run.is_reference || !ledger_.Reuse(plan_, run)) left.push_back(run);
    }
    to_do_ = left;
    // A reference is made again for as long as another run needs it.
    std::erase_if(to_do_, [&](const PlannedRun& run) {
      return run.is_reference && std::ranges::count(left, run.variant, &PlannedRun::variant) == 1 &&
             ledger_.Reuse(plan_, run);
    });
  }

  TrackLane MakeLane(const SharedPyramids& pyramids) {
    const Sequence& sequence = plan_.input->sequence();
    const size_t frames = sequence.data().frames.size();
    ledger_.store().RequireSpace(to_do_.size() * frames *
                                 (kLeastTumRowBytes + (request_.pose_csv ? kLeastCsvRowBytes : 0)));
    TrackConsumers consumers = MakeEstimatorRuns(plan_, to_do_, context_);
    if (request_.export_tracks) consumers.push_back(std::make_unique<TracksExport>(plan_, ledger_));
    double runs = 0;
    for (const PlannedRun& run : to_do_) runs += 1 - run.filter.traits.share_of_work_at_end;
    const double runs_per_frame = runs / static_cast<double>(frames);
    return {MakeSource(pyramids), std::move(consumers),
            [this, runs_per_frame] { ledger_.Advance(runs_per_frame, plan_.input->name()); }};
  }

  std::unique_ptr<TrackSource> MakeSource(const SharedPyramids& pyramids) const {
    const Sequence& sequence = plan_.input->sequence();
    const Settings& settings = plan_.runs.front().variant->settings;
    if (request_.cache_folder.empty() || HasTracksFile(sequence)) {
      return MakeTrackSource(sequence, settings, plan_.seed, pyramids);
    }
    return MakeCachedTrackSource(sequence, settings, plan_.seed, pyramids, request_.cache_folder,
                                 TrackCacheKey(request_, plan_));
  }

  const PlannedJob plan_;
  RunLedger& ledger_;
  const RunRequest& request_;
  std::vector<PlannedRun> to_do_;
  RunContext context_;
};

class BatchJob final : public Job {
 public:
  BatchJob(std::vector<PlannedJob> plans, RunLedger& ledger) : ledger_(ledger) {
    for (PlannedJob& plan : plans) jobs_.emplace_back(std::move(plan), ledger);
  }

  bool TryStep(Turn& turn) override {
    if (preparation_ == Progress::kWaiting) {
      preparation_ = Progress::kRunning;
      std::unique_ptr<TrackPass> pass;
      turn.Unlocked([&] { pass = Prepare(); });
      pass_ = std::move(pass);
      preparation_ = Progress::kDone;
      return true;
    }
    if (prefetch_ == Progress::kWaiting) {
      prefetch_ = Progress::kRunning;
      turn.Unlocked([&] {
        jobs_.front().input().Prefetch();
        ledger_.AddStrip(jobs_.front().input());
      });
      prefetch_ = Progress::kDone;
      return true;
    }
    return pass_ && pass_->TryStep(turn);
  }

  bool done() const override {
    return preparation_ == Progress::kDone && prefetch_ == Progress::kDone &&
           (!pass_ || pass_->done());
  }

 private:
  enum class Progress { kWaiting, kRunning, kDone };

  /// Null when no run needs tracks.
  std::unique_ptr<TrackPass> Prepare() {
    const SharedPyramids pyramids;
    std::vector<TrackLane> lanes;
    for (JobRuns& job : jobs_) {
      if (std::optional<TrackLane> lane = job.Prepare(pyramids)) lanes.push_back(std::move(*lane));
    }
    if (lanes.empty()) return nullptr;
    malloc_trim(0);  // What the survey has freed is of use to this thread alone.
    return std::make_unique<TrackPass>(jobs_.front().input().sequence(), std::move(lanes));
  }

  RunLedger& ledger_;
  std::list<JobRuns> jobs_;
  Progress preparation_ = Progress::kWaiting;
  Progress prefetch_ = Progress::kWaiting;
  std::unique_ptr<TrackPass> pass_;
};

}  // namespace

std::unique_ptr<Job> MakeBatchJob(std::vector<PlannedJob> plans, RunLedger& ledger) {
  return std::make_unique<BatchJob>(std::move(plans), ledger);
}

}  // namespace rivio
