#include "estimator/driver/driver.h"

#include <algorithm>
#include <utility>

#include "estimator/driver/health.h"
#include "estimator/driver/restarts.h"
#include "rivio/common/error.h"

namespace rivio {
namespace {

EstimatorSetup SetupFor(const FilterKind& kind, EstimatorSetup setup) {
  if (IsBatch(kind)) setup.options.online = false;
  return setup;
}

}  // namespace

EstimatorDriver::EstimatorDriver(const FilterKind& kind, const EstimatorInput& input,
                                 Spool<StateEstimate>* spool)
    : setup_(SetupFor(kind, input)),
      prepared_ns_(input.prepared_ns),
      feed_(input.imu, setup_.options.online),
      estimator_(
          (kind.traits.make != nullptr ? kind.traits.make : MakeRestartingFilter)(kind, setup_)),
      spool_(spool) {}

bool EstimatorDriver::Take(const TrackedFrame& frame) {
  if (!wants_frames_ || frame.t_ns < setup_.start.t_ns) return wants_frames_;
  estimator_->AddImu(feed_.Before(frame.t_ns));
  wants_frames_ = estimator_->AddFrame(frame);
  CollectEstimates();
  return wants_frames_;
}

EstimatorResult EstimatorDriver::Finish(const SolveControl& control) {
  EstimatorResult result = estimator_->Finish(control);
  CollectEstimates();
  estimator_.reset();
  result.estimates = std::move(estimates_);
  result.latency_ns = latency_ns_;
  JudgeHealth(setup_,
              spool_ != nullptr ? spool_->items() : AsIndexed<StateEstimate>(result.estimates),
              result);
  return result;
}

void EstimatorDriver::CollectEstimates() {
  const int64_t latest_ns = std::max(prepared_ns_, feed_.latest_ns());
  for (const StateEstimate& estimate : estimator_->TakeEstimates()) {
    const int64_t late_ns = latest_ns - estimate.t_ns;
    if (setup_.options.online && late_ns > kOnlineLatencyNs) continue;
    latency_ns_ = std::max(latency_ns_, late_ns);
    if (spool_ != nullptr) {
      spool_->Append({&estimate, 1});
    } else {
      estimates_.push_back(estimate);
    }
  }
}

void RequireRunnable(const FilterKind& kind, const EstimatorOptions& options) {
  if (!options.online || !IsBatch(kind)) return;
  throw InputError("'" + kind.name +
                   "' uses the whole recording for every pose, so it cannot run with "
                   "online=true. Leave it out, or make it the --reference.");
}

EstimatorResult RunEstimator(const FilterKind& kind, const EstimatorInput& input, size_t frames,
                             const std::function<const TrackedFrame&(size_t)>& frame_at,
                             const SolveControl& control) {
  EstimatorDriver driver(kind, input);
  for (size_t index = 0; index < frames; ++index) {
    if (!driver.Take(frame_at(index))) break;
  }
  return driver.Finish(control);
}

EstimatorResult RunEstimator(const FilterKind& kind, const EstimatorInput& input,
                             std::span<const TrackedFrame> frames, const SolveControl& control) {
  return RunEstimator(
      kind, input, frames.size(),
      [&](size_t index) -> const TrackedFrame& { return frames[index]; }, control);
}

}  // namespace rivio
