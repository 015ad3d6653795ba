#include "pipeline/batch/filter_runs.h"

#include <algorithm>
#include <utility>

#include "common/threads/stopwatch.h"
#include "pipeline/batch/run_records.h"
#include "rivio/common/time.h"
#include "rivio/estimator/initialiser.h"
#include "rivio/pipeline/tracking.h"
#include "rivio/report/run_output.h"

namespace rivio {
namespace {

struct SharedStart {
  Initialisation initialisation;
  double spent_s = 0;
};

double SecondsIntoSequence(const SequenceData& data, int64_t t_ns) {
  return ToSeconds(t_ns - data.frames.front().t_ns);
}

/// What is true of a run whether or not its filter ever started.
FinishedRun RunAfterTracking(const PlannedJob& job, const PlannedRun& run,
                             const TrackSummary& tracks, double initialise_s) {
  FinishedRun finished = {RunLedger::BlankRecord(job, run), job.input->record()};
  finished.run.tracks = tracks.statistics;
  finished.run.timing.stages_s = {
      {"decode", tracks.decode_s}, {"track", tracks.track_s}, {"initialise", initialise_s}};
  finished.sequence.plot.features = tracks.counts;
  finished.sequence.plot.sample = tracks.sample;
  for (const Problem& each : tracks.warnings) finished.sequence.warnings.push_back(each.Text());
  return finished;
}

class FilterRun final : public TrackConsumer {
 public:
  FilterRun(const PlannedJob& job, PlannedRun run, std::shared_ptr<const SharedStart> start,
            RunLedger& ledger)
      : job_(job),
        run_(std::move(run)),
        start_(std::move(start)),
        ledger_(ledger),
        data_(job.input->sequence().data()),
        imu_left_(data_.imu) {}

  TrackConsumers Take(const TrackedFrame& frame) override {
    Drive([&] { Feed(frame); });
    return {};
  }

  TrackConsumers Finish(const TrackSummary& tracks) override {
    if (!failure_) failure_ = tracks.failure;
    Drive([&] { filter_->Finish(); });
    try {
      if (failure_) std::rethrow_exception(failure_);
      ledger_.Add(job_, run_, Conclude(tracks));
    } catch (...) {
      ledger_.Fail(job_, run_, std::current_exception());
    }
    return {};
  }

 private:
  /// An exception ends this run alone.
  void Drive(const std::function<void()>& step) {
    if (failure_) return;
    const Stopwatch stopwatch(filter_s_);
    try {
      if (!filter_) Begin();
      if (!filter_->divergence()) step();
      const std::vector<StateEstimate> fresh = filter_->TakeEstimates();
      estimates_.insert(estimates_.end(), fresh.begin(), fresh.end());
    } catch (...) {
      failure_ = std::current_exception();
    }
  }

  void Begin() {
    const Initialisation& start = start_->initialisation;
    filter_.emplace(run_.filter, data_.rig, run_.variant->settings.estimator, start.start);
    estimates_.reserve(data_.frames.size());
    for (const TrackedFrame& frame : start.frames) Feed(frame);
  }

  void Feed(const TrackedFrame& frame) {
    if (frame.t_ns < start_->initialisation.start.t_ns || filter_->divergence()) return;
    FeedFilter(*filter_, frame, imu_left_);
  }

  FinishedRun Conclude(const TrackSummary& tracks) {
    FinishedRun finished = RunAfterTracking(job_, run_, tracks, start_->spent_s);
    RunRecord& record = finished.run;
    const Initialisation& start = start_->initialisation;
    record.initialisation = {start.method, SecondsIntoSequence(data_, start.start.t_ns),
                             start.look_ahead_s};
    record.timing.stages_s["filter"] = filter_s_;
    record.counts = RecordOf(filter_->counts());
    record.poses = std::ssize(estimates_);
    record.coverage = static_cast<double>(record.poses) / static_cast<double>(data_.frames_asked);
    if (const std::optional<Divergence>& divergence = filter_->divergence()) {
      record.status = RunStatus::kDiverged;
      record.failure = {divergence->reason, SecondsIntoSequence(data_, divergence->t_ns)};
    } else if (estimates_.empty()) {
      record.status = RunStatus::kNotInitialised;
      record.failure = {"no readable frame follows the start", record.initialisation->after_s};
    } else {
      record.calibration = RecordOf(filter_->calibration());
    }
    filter_.reset();
    if (!estimates_.empty()) ScoreAndStore(record);
    return finished;
  }

  void ScoreAndStore(RunRecord& record) const {
    const Stopwatch stopwatch(record.timing.stages_s["evaluate"]);
    std::vector<StampedPose> poses;
    poses.reserve(estimates_.size());
    for (const StateEstimate& each : estimates_) poses.push_back({each.t_ns, each.state.T_w_i});
    const PoseErrorFunction pose_error = [&](const Pose& truth, const Pose& estimate) {
      return run_.filter.model->PoseError(truth, estimate);
    };
    const std::optional<RunScore> score = AddScore(
        *job_.input, poses,
        [&](const ScoringTruth& truth) {
          return ScoreRun(truth.trajectory, estimates_, pose_error, truth.marker_i_m);
        },
        record);
    record.trajectory = ledger_.store().Keep(FormatTum(poses));
    if (ledger_.request().pose_csv) {
      record.poses_csv = ledger_.store().Keep(FormatPoseCsv(estimates_, score ? &*score : nullptr));
    }
  }

  const PlannedJob& job_;
  const PlannedRun run_;
  const std::shared_ptr<const SharedStart> start_;
  RunLedger& ledger_;
  const SequenceData& data_;
  std::span<const ImuSample> imu_left_;
  std::optional<Filter> filter_;
  std::vector<StateEstimate> estimates_;
  std::exception_ptr failure_;
  double filter_s_ = 0;
};

/// Finds the start of one variant, and then hands over to its filters.
class FilterStarter final : public TrackConsumer {
 public:
  FilterStarter(const PlannedJob& job, std::span<const PlannedRun> runs, RunLedger& ledger)
      : job_(job), runs_(runs.begin(), runs.end()), ledger_(ledger) {
    const SequenceData& data = job.input->sequence().data();
    const Settings& settings = runs.front().variant->settings;
    if (settings.init == InitChoice::kAuto) {
      initialiser_.emplace(data.rig, settings.estimator, data.imu);
    }
  }

  TrackConsumers Take(const TrackedFrame& frame) override {
    return Attempt([&] { return initialiser_ ? initialiser_->AddFrame(frame) : FromTruth(frame); });
  }

  TrackConsumers Finish(const TrackSummary& tracks) override {
    if (!failure_) failure_ = tracks.failure;
    TrackConsumers filters = Attempt([&] { return initialiser_->Finish(); });
    if (filters.empty()) {
      for (const PlannedRun& run : runs_) GiveUp(run, tracks);
    }
    return filters;
  }

 private:
  TrackConsumers Attempt(const std::function<std::optional<Initialisation>()>& attempt) {
    std::optional<Initialisation> found;
    try {
      const Stopwatch stopwatch(spent_s_);
      if (!failure_) found = attempt();
    } catch (const InputError&) {
      // Unusable input is known now, and may end the batch without the rest being tracked.
      for (const PlannedRun& run : std::exchange(runs_, {})) {
        ledger_.Fail(job_, run, std::current_exception());
      }
      failure_ = std::current_exception();
    } catch (...) {
      failure_ = std::current_exception();
    }
    if (!found) return {};
    const auto start =
        std::make_shared<const SharedStart>(SharedStart{std::move(*found), spent_s_});
    TrackConsumers filters;
    for (const PlannedRun& run : runs_) {
      filters.push_back(std::make_unique<FilterRun>(job_, run, start, ledger_));
    }
    return filters;
  }

  /// The only place where ground truth reaches a filter.
  std::optional<Initialisation> FromTruth(const TrackedFrame& first_frame) const {
    return Initialisation{job_.input->TrueStart(), "groundtruth", 0, {first_frame}};
  }

  void GiveUp(const PlannedRun& run, const TrackSummary& tracks) const {
    if (failure_) return ledger_.Fail(job_, run, failure_);
    FinishedRun finished = RunAfterTracking(job_, run, tracks, spent_s_);
    finished.run.status = RunStatus::kNotInitialised;
    finished.run.failure = {initialiser_->obstacle(), finished.sequence.duration_s};
    ledger_.Add(job_, run, std::move(finished));
  }

  const PlannedJob& job_;
  std::vector<PlannedRun> runs_;
  RunLedger& ledger_;
  /// Absent for a start from ground truth, which succeeds or fails at the first frame.
  std::optional<Initialiser> initialiser_;
  std::exception_ptr failure_;
  double spent_s_ = 0;
};

}  // namespace

TrackConsumers MakeFilterRuns(const PlannedJob& job, std::span<const PlannedRun> runs,
                              RunLedger& ledger) {
  TrackConsumers starters;
  while (!runs.empty()) {
    const auto count =
        static_cast<size_t>(std::ranges::count(runs, runs.front().variant, &PlannedRun::variant));
    starters.push_back(std::make_unique<FilterStarter>(job, runs.first(count), ledger));
    runs = runs.subspan(count);
  }
  return starters;
}

}  // namespace rivio
