#pragma once

#include <algorithm>
#include <utility>

#include "rivio/geometry/measurements.h"

namespace rivio {

/// What a frame's observations are sorted by.
inline std::pair<int64_t, int> ObservationOrder(const Observation& observation) {
  return {observation.track_id, observation.camera};
}

inline std::span<const Observation> ObservationsOf(const TrackedFrame& frame, int64_t track_id) {
  const auto& all = frame.observations;
  return {std::ranges::lower_bound(all, track_id, {}, &Observation::track_id),
          std::ranges::upper_bound(all, track_id, {}, &Observation::track_id)};
}

inline int CountFeatures(const TrackedFrame& frame) {
  int count = 0;
  for (size_t i = 0; i < frame.observations.size(); ++i) {
    if (i == 0 || frame.observations[i].track_id != frame.observations[i - 1].track_id) ++count;
  }
  return count;
}

/// Calls `visit(in_a, in_b)` once for each feature that one camera sees in both frames.
template <typename Visit>
void ForEachSharedFeature(const TrackedFrame& a, const TrackedFrame& b, Visit visit) {
  auto in_a = a.observations.begin();
  const Observation* visited = nullptr;
  for (const Observation& in_b : b.observations) {
    while (in_a != a.observations.end() && ObservationOrder(*in_a) < ObservationOrder(in_b)) ++in_a;
    if (in_a == a.observations.end()) return;
    if (ObservationOrder(*in_a) != ObservationOrder(in_b)) continue;
    if (visited == nullptr || visited->track_id != in_b.track_id) visit(*in_a, in_b);
    visited = &in_b;
  }
}

}  // namespace rivio
