#include "estimator/estimator_loop.h"

#include <utility>

#include "estimator/filter/filter_estimator.h"

namespace rivio {

EstimatorLoop::EstimatorLoop(const FilterKind& kind, const EstimatorInput& input)
    : estimator_(MakeFilterEstimator(kind, input)), start_ns_(input.start.t_ns) {}

bool EstimatorLoop::Take(const TrackedFrame& frame) {
  if (wants_frames_ && frame.t_ns >= start_ns_) wants_frames_ = estimator_->AddFrame(frame);
  return wants_frames_;
}

EstimatorResult EstimatorLoop::Finish(const SolveControl& control) {
  return std::exchange(estimator_, nullptr)->Finish(control);
}

EstimatorResult RunEstimator(const FilterKind& kind, const EstimatorInput& input, size_t frames,
                             const std::function<const TrackedFrame&(size_t)>& frame_at) {
  EstimatorLoop loop(kind, input);
  for (size_t index = 0; index < frames; ++index) {
    if (!loop.Take(frame_at(index))) break;
  }
  return loop.Finish();
}

EstimatorResult RunEstimator(const FilterKind& kind, const EstimatorInput& input,
                             std::span<const TrackedFrame> frames) {
  return RunEstimator(kind, input, frames.size(),
                      [&](size_t index) -> const TrackedFrame& { return frames[index]; });
}

}  // namespace rivio
