#include "estimator/driver/start_search.h"

#include <algorithm>
#include <utility>

namespace rivio {

StartSearch::StartSearch(const EstimatorInput& input)
    : input_(input),
      feed_(input.imu, input.options.online),
      initialiser_(input.rig, input.options) {}

std::optional<FoundStart> StartSearch::Take(const TrackedFrame& frame) {
  initialiser_.AddImu(feed_.Before(frame.t_ns));
  return StartOf(initialiser_.AddFrame(frame));
}

std::optional<FoundStart> StartSearch::Finish() {
  return StartOf(initialiser_.Finish());
}

std::optional<FoundStart> StartSearch::Over(std::span<const TrackedFrame> frames) {
  for (const TrackedFrame& frame : frames) {
    if (std::optional<FoundStart> found = Take(frame)) return found;
  }
  return Finish();
}

std::optional<FoundStart> StartSearch::StartOf(std::optional<Initialisation> found) const {
  if (!found) return std::nullopt;
  FoundStart start = {input_, found->method, found->look_ahead_s, std::move(found->frames)};
  start.input.start = found->start;
  start.input.start_scale_sigma = found->scale_sigma;
  start.input.prepared_ns = std::max(input_.prepared_ns, feed_.latest_ns());
  return start;
}

}  // namespace rivio
