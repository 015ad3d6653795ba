#include "pipeline/batch/estimator_runs.h"

#include <algorithm>
#include <utility>

#include "common/threads/stopwatch.h"
#include "estimator/estimator_loop.h"
#include "pipeline/studies/hardships.h"
#include "rivio/estimator/initialiser.h"

namespace rivio {
namespace {

struct SharedStart {
  Initialisation initialisation;
  double spent_s = 0;
};

class EstimatorRun final : public TrackConsumer {
 public:
  EstimatorRun(const PlannedJob& job, PlannedRun run, std::shared_ptr<const SharedStart> start,
               const RunContext& context)
      : job_(job), run_(std::move(run)), start_(std::move(start)), context_(context) {}

  TrackConsumers Take(const TrackedFrame& frame) override {
    Drive([&] { loop_->Take(hardships_->Apply(frame)); });
    return {};
  }

  TrackConsumers Finish(const TrackSummary& tracks) override {
    if (!failure_) failure_ = tracks.failure;
    EstimatorResult result;
    Drive([&] { result = loop_->Finish(context_.control); });
    try {
      if (failure_) std::rethrow_exception(failure_);
      RunOutcome outcome = OutcomeOfTracking(job_, run_, tracks, start_->spent_s);
      outcome.finished.run.timing.stages_s["filter"] = spent_s_;
      AddEstimatorResult(job_, start_->initialisation, result,
                         hardships_->PoseErrorOf(run_.filter.model), context_.pose_csv, outcome);
      context_.finished(run_, std::move(outcome));
    } catch (...) {
      context_.failed(run_, std::current_exception());
    }
    return {};
  }

 private:
  /// An exception ends this run alone.
  void Drive(const std::function<void()>& step) {
    if (failure_) return;
    const Stopwatch stopwatch(spent_s_);
    try {
      if (!loop_) Begin();
      step();
    } catch (...) {
      failure_ = std::current_exception();
    }
  }

  void Begin() {
    const SequenceData& data = job_.input->sequence().data();
    const Initialisation& start = start_->initialisation;
    const EstimatorOptions& options = run_.variant->settings.estimator;
    hardships_.emplace(run_.variant->settings.hardship, job_.seed,
                       EstimatorInput{.rig = data.rig,
                                      .options = options,
                                      .imu = data.imu,
                                      .start = start.start,
                                      .start_scale_sigma = start.scale_sigma,
                                      .recover = options.recover});
    loop_.emplace(run_.filter, hardships_->input());
    for (const TrackedFrame& frame : start.frames) loop_->Take(hardships_->Apply(frame));
  }

  const PlannedJob& job_;
  const PlannedRun run_;
  const std::shared_ptr<const SharedStart> start_;
  const RunContext& context_;
  std::optional<Hardships> hardships_;
  std::optional<EstimatorLoop> loop_;
  std::exception_ptr failure_;
  double spent_s_ = 0;
};

/// Finds the start of one variant, and then hands over to its filters.
class EstimatorStarter final : public TrackConsumer {
 public:
  EstimatorStarter(const PlannedJob& job, std::span<const PlannedRun> runs,
                   const RunContext& context)
      : job_(job), runs_(runs.begin(), runs.end()), context_(context) {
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
        context_.failed(run, std::current_exception());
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
      filters.push_back(std::make_unique<EstimatorRun>(job_, run, start, context_));
    }
    return filters;
  }

  /// The only place where ground truth reaches a filter.
  std::optional<Initialisation> FromTruth(const TrackedFrame& first_frame) const {
    return Initialisation{job_.input->TrueStart(), "groundtruth", 0, {first_frame}};
  }

  void GiveUp(const PlannedRun& run, const TrackSummary& tracks) const {
    if (failure_) return context_.failed(run, failure_);
    RunOutcome outcome = OutcomeOfTracking(job_, run, tracks, spent_s_);
    FinishedRun& finished = outcome.finished;
    finished.run.status = RunStatus::kNotInitialised;
    finished.run.failure = {initialiser_->obstacle(), finished.sequence.duration_s};
    context_.finished(run, std::move(outcome));
  }

  const PlannedJob& job_;
  std::vector<PlannedRun> runs_;
  const RunContext& context_;
  /// Absent for a start from ground truth, which succeeds or fails at the first frame.
  std::optional<Initialiser> initialiser_;
  std::exception_ptr failure_;
  double spent_s_ = 0;
};

}  // namespace

TrackConsumers MakeEstimatorRuns(const PlannedJob& job, std::span<const PlannedRun> runs,
                                 const RunContext& context) {
  TrackConsumers starters;
  while (!runs.empty()) {
    const auto count =
        static_cast<size_t>(std::ranges::count(runs, runs.front().variant, &PlannedRun::variant));
    starters.push_back(std::make_unique<EstimatorStarter>(job, runs.first(count), context));
    runs = runs.subspan(count);
  }
  return starters;
}

}  // namespace rivio
