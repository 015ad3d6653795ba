#include "estimator/estimator_loop.h"

#include <algorithm>
#include <utility>

#include "common/text/nearest_name.h"
#include "estimator/filter/filter_estimator.h"
#include "estimator/smoother/smoother.h"
#include "rivio/common/error.h"

namespace rivio {

FilterKind FindEstimator(std::string_view name) {
  if (name == kSmootherName) return {std::string(name), FindFilter("ri-msckf").model};
  const std::vector<std::string> names = EstimatorNames();
  if (std::ranges::count(names, name) == 0)
    throw InputError(UnknownNameMessage("filter", name, names));
  return FindFilter(name);
}

std::vector<std::string> EstimatorNames() {
  std::vector<std::string> names = FilterNames();
  names.emplace_back(kSmootherName);
  return names;
}

EstimatorLoop::EstimatorLoop(const FilterKind& kind, const EstimatorInput& input)
    : estimator_(IsSmoother(kind) ? MakeSmoother(kind, input) : MakeFilterEstimator(kind, input)),
      start_ns_(input.start.t_ns) {}

bool EstimatorLoop::Take(const TrackedFrame& frame) {
  if (wants_frames_ && frame.t_ns >= start_ns_) wants_frames_ = estimator_->AddFrame(frame);
  return wants_frames_;
}

EstimatorResult EstimatorLoop::Finish(const SolveControl& control) {
  return std::exchange(estimator_, nullptr)->Finish(control);
}

EstimatorResult RunEstimator(const FilterKind& kind, const EstimatorInput& input, size_t frames,
                             const std::function<const TrackedFrame&(size_t)>& frame_at,
                             const SolveControl& control) {
  EstimatorLoop loop(kind, input);
  for (size_t index = 0; index < frames; ++index) {
    if (!loop.Take(frame_at(index))) break;
  }
  return loop.Finish(control);
}

EstimatorResult RunEstimator(const FilterKind& kind, const EstimatorInput& input,
                             std::span<const TrackedFrame> frames, const SolveControl& control) {
  return RunEstimator(
      kind, input, frames.size(),
      [&](size_t index) -> const TrackedFrame& { return frames[index]; }, control);
}

}  // namespace rivio
