#include "estimator/smoother/loops/loop_closure.h"

#include <algorithm>
#include <set>

#include "common/statistics.h"
#include "common/threads/for_each_index.h"
#include "estimator/batch_model/factors/track_factor.h"
#include "estimator/smoother/loops/verification.h"

namespace rivio::batch {
namespace {

/// Each keyframe that closes a loop adds a dense row to the factorisation. This bound keeps the
/// time of a solve in proportion to the recording's length.
constexpr size_t kMostClosingKeyframes = 80;
constexpr size_t kMostMatchesEach = 50;

void AddLoop(const LoopCandidate& candidate, const VerifiedLoop& verified, Graph& graph) {
  const int index = static_cast<int>(graph.loops.size());
  graph.loops.push_back({candidate.earlier, candidate.later,
                         static_cast<int>(verified.matches.size()), verified.sigma_px});
  for (const auto& [feature, pixel] : Thinned(verified.matches, kMostMatchesEach)) {
    std::vector<Measurement>& measurements = graph.landmarks[feature.landmark].measurements;
    // The patch was cut at the earlier pixel, so the match shares that one's error.
    if (measurements.back().keyframe < candidate.later)
      measurements.push_back({candidate.later, 0, pixel, feature.measurement, index});
  }
}

}  // namespace

void CloseLoops(std::span<const Matrix6d> covariances, const SolveControl& control,
                double pixel_scale, Graph& graph) {
  const std::vector<Place> places = PlacesOf(graph);
  const std::vector<LoopCandidate> candidates = ProposeLoops(graph, places, covariances);
  std::vector<std::optional<VerifiedLoop>> verified(candidates.size());
  const auto verify = [&](size_t i) {
    control.ThrowIfStopped();
    const LoopCandidate& candidate = candidates[i];
    const auto images = control.images(graph.keyframes[candidate.earlier].frame_ns,
                                       graph.keyframes[candidate.later].frame_ns);
    if (images)
      verified[i] = VerifyLoop(graph, places[candidate.earlier], candidate, *images, pixel_scale);
  };
  ForEachIndex(candidates.size(), control.threads, verify, control.progress);

  std::vector<int> closing;
  for (size_t i = 0; i < candidates.size(); ++i) {
    if (verified[i] && (closing.empty() || closing.back() != candidates[i].later))
      closing.push_back(candidates[i].later);
  }
  closing = Thinned(closing, kMostClosingKeyframes);
  for (size_t i = 0; i < candidates.size(); ++i) {
    const std::optional<VerifiedLoop>& loop = verified[i];
    if (loop && std::ranges::binary_search(closing, candidates[i].later))
      AddLoop(candidates[i], *loop, graph);
  }
}

bool DropOpenLoops(double pixel_scale, Graph& graph) {
  constexpr double kLargestMissPx = 2;
  std::vector<std::vector<double>> misses_px(graph.loops.size());
  for (const Landmark& landmark : graph.landmarks) {
    for (const Measurement& each : landmark.measurements) {
      if (each.loop < 0 || landmark.rejected) continue;
      const auto error = ReprojectionError(graph, landmark, each);
      misses_px[each.loop].push_back(error ? error->norm() : INFINITY);
    }
  }
  bool dropped = false;
  for (size_t i = 0; i < graph.loops.size(); ++i) {
    if (misses_px[i].empty() || Median(misses_px[i]) < pixel_scale * kLargestMissPx) continue;
    graph.loops[i].dropped = dropped = true;
  }
  for (Landmark& landmark : graph.landmarks) {
    std::erase_if(landmark.measurements, [&](const Measurement& each) {
      return each.loop >= 0 && graph.loops[each.loop].dropped;
    });
  }
  return dropped;
}

}  // namespace rivio::batch
