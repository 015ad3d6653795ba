#include "pipeline/batch/estimator_runs.h"

#include <malloc.h>

#include <algorithm>
#include <utility>

#include "common/threads/stopwatch.h"
#include "estimator/driver/driver.h"
#include "pipeline/batch/pending_reference.h"
#include "pipeline/diagnosis/diagnosis_recorder.h"
#include "pipeline/reference/smoother_reference.h"
#include "pipeline/stages/perturbations.h"
#include "pipeline/stages/prepare.h"
#include "pipeline/systems/external_run.h"

namespace rivio {
namespace {

/// Many runs are alive at once, so each keeps little in memory.
constexpr size_t kEstimateBufferBytes = 64 << 10;
constexpr size_t kFewestPosesOfLongRun = 4000;

struct SharedStart {
  FoundStart found;
  double spent_s = 0;
};

using SharedReference = std::shared_ptr<PendingReference>;

/// Reports what `make` gives, if anything, or its failure.
void Conclude(const RunContext& context, const PlannedRun& run,
              const std::function<std::optional<RunOutcome>()>& make) {
  try {
    if (std::optional<RunOutcome> outcome = make()) context.finished(run, std::move(*outcome));
  } catch (...) {
    context.failed(run, std::current_exception());
  }
}

void ConcludeExternal(const RunContext& context, const PlannedJob& job, const PlannedRun& run,
                      const ScoringTruth* reference) {
  Conclude(context, run,
           [&] { return MakeExternalRun(job, run, reference, context.control.stop); });
}

class EstimatorRun final : public TrackConsumer {
 public:
  EstimatorRun(const PlannedJob& job, PlannedRun run, std::shared_ptr<const SharedStart> start,
               SharedReference reference, const RunContext& context)
      : job_(job),
        run_(std::move(run)),
        start_(std::move(start)),
        reference_(std::move(reference)),
        context_(context),
        estimates_(
            std::make_shared<Spool<StateEstimate>>(context.scratch_folder, kEstimateBufferBytes)) {}

  TrackConsumers Take(const TrackedFrame& frame) override {
    Drive([&] { driver_->Take(perturbations_->Apply(frame)); });
    return {};
  }

  TrackConsumers Finish(const TrackSummary& tracks) override {
    if (!failure_) failure_ = tracks.failure;
    EstimatorResult result;
    Drive([&] {
      const Stopwatch stopwatch(finishing_s_);
      result = driver_->Finish(Control());
    });
    if (failure_ && context_.control.stopped()) return {};
    if (run_.is_reference) {
      const bool usable = !failure_ && !ObjectionToReference(result, estimates_->size());
      reference_->Set(usable ? std::make_shared<ScoringTruth>(AsReference(estimates_->items()))
                             : nullptr);
    }
    if (failure_) {
      context_.failed(run_, failure_);
    } else if (run_.is_reference) {
      Scoring(std::move(result), tracks)(nullptr);
    } else {
      reference_->WhenKnown(Scoring(std::move(result), tracks));
    }
    return {};
  }

 private:
  SolveControl Control() {
    SolveControl control = context_.control;
    control.images = ImagePairsOf(job_.input->sequence());
    control.progress = [this](double done) {
      context_.advanced(run_.filter.traits.share_of_work_at_end *
                        (done - std::exchange(solved_share_, done)));
    };
    return control;
  }

  /// It may outlive this object.
  PendingReference::Scoring Scoring(EstimatorResult result, const TrackSummary& tracks) const {
    RunOutcome outcome = OutcomeOfTracking(job_, run_, tracks, start_->spent_s);
    outcome.finished.run.timing.stages_s["filter"] = taking_s + finishing_s_;
    Diagnosis diagnosis = recorder_ ? recorder_->Summarise(result) : Diagnosis();
    return [diagnosis = std::move(diagnosis), &job = job_, &context = context_, run = run_,
            start = start_, estimates = estimates_,
            pose_error = perturbations_->PoseErrorOf(run_.filter.model), result = std::move(result),
            outcome = std::move(outcome)](const ScoringTruth* reference) mutable {
      std::unique_lock turn(context.long_scoring, std::defer_lock);
      if (estimates->size() > kFewestPosesOfLongRun) {
        turn.lock();
        malloc_trim(0);  // The queue of tracks is gone, and scoring needs its room.
      }
      Conclude(context, run, [&] {
        AddEstimatorResult(job, start->found, result, estimates->items(),
                           {reference, pose_error, context.pose_csv}, outcome);
        RunRecord& record = outcome.finished.run;
        record.plot.diagnosis = std::move(diagnosis);
        if (run.is_reference && record.doubtful()) {
          record.status = RunStatus::kError;
          record.failure = {ObjectionToReference(result, estimates->size()).value_or(""),
                            std::nullopt};
        }
        return std::move(outcome);
      });
    };
  }

  /// An exception ends this run alone.
  void Drive(const std::function<void()>& step) {
    if (failure_) return;
    try {
      if (!driver_) Begin();
      step();
    } catch (...) {
      failure_ = std::current_exception();
    }
  }

  void Begin() {
    const FoundStart& start = start_->found;
    perturbations_.emplace(
        run_.is_reference ? PerturbationSettings() : run_.variant->settings.hardship, job_.seed,
        start.input);
    EstimatorInput input = perturbations_->input();
    DiagnosisRecorder& recorder = recorder_.emplace(job_.input->sequence().data());
    input.watch = [&recorder](const FilterStep& step) { recorder.Add(step); };
    driver_.emplace(run_.filter, input, estimates_.get());
    for (const TrackedFrame& frame : start.frames) driver_->Take(perturbations_->Apply(frame));
  }

  const PlannedJob& job_;
  const PlannedRun run_;
  const std::shared_ptr<const SharedStart> start_;
  const SharedReference reference_;
  const RunContext& context_;
  const std::shared_ptr<Spool<StateEstimate>> estimates_;
  std::optional<Perturbations> perturbations_;
  std::optional<DiagnosisRecorder> recorder_;
  std::optional<EstimatorDriver> driver_;
  std::exception_ptr failure_;
  double finishing_s_ = 0;
  double solved_share_ = 0;
};

/// Finds the start of one variant, and then hands over to its filters.
class EstimatorStarter final : public TrackConsumer {
 public:
  EstimatorStarter(const PlannedJob& job, std::span<const PlannedRun> runs,
                   const RunContext& context)
      : job_(job),
        runs_(runs.begin(), runs.end()),
        context_(context),
        input_(UnstartedInput(job.input->sequence(), runs.front().variant->settings)) {
    if (runs.front().variant->settings.init == InitChoice::kAuto) search_.emplace(input_);
  }

  TrackConsumers Take(const TrackedFrame& frame) override {
    return Attempt([&] { return search_ ? search_->Take(frame) : FromTruth(frame); });
  }

  TrackConsumers Finish(const TrackSummary& tracks) override {
    if (!failure_) failure_ = tracks.failure;
    TrackConsumers filters = Attempt([&] { return search_->Finish(); });
    if (filters.empty()) {
      for (const PlannedRun& run : runs_) GiveUp(run, tracks);
    }
    return filters;
  }

 private:
  TrackConsumers Attempt(const std::function<std::optional<FoundStart>()>& attempt) {
    std::optional<FoundStart> found;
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
    const auto reference = std::make_shared<PendingReference>();
    if (std::ranges::none_of(runs_, &PlannedRun::is_reference)) {
      const std::optional<ScoringTruth>& truth = job_.input->truth();
      reference->Set({job_.input, truth ? &*truth : nullptr});
    }
    TrackConsumers filters;
    for (const PlannedRun& run : runs_) {
      if (run.external == nullptr) {
        filters.push_back(std::make_unique<EstimatorRun>(job_, run, start, reference, context_));
        continue;
      }
      reference->WhenKnown([&job = job_, &context = context_, run](const ScoringTruth* truth) {
        ConcludeExternal(context, job, run, truth);
      });
    }
    return filters;
  }

  std::optional<FoundStart> FromTruth(const TrackedFrame& first_frame) const {
    FoundStart start = StartAtTruth(input_, job_.input->TrueStart());
    start.frames = {first_frame};
    return start;
  }

  void GiveUp(const PlannedRun& run, const TrackSummary& tracks) const {
    if (failure_) return context_.failed(run, failure_);
    if (run.external != nullptr) return ConcludeExternal(context_, job_, run, nullptr);
    RunOutcome outcome = OutcomeOfTracking(job_, run, tracks, spent_s_);
    FinishedRun& finished = outcome.finished;
    finished.run.status = RunStatus::kNotInitialised;
    finished.run.failure = {search_->obstacle(), finished.sequence.duration_s};
    context_.finished(run, std::move(outcome));
  }

  const PlannedJob& job_;
  std::vector<PlannedRun> runs_;
  const RunContext& context_;
  const EstimatorInput input_;
  /// Absent for a start from ground truth, which succeeds or fails at the first frame.
  std::optional<StartSearch> search_;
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
