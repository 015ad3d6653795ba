#include "geometry/track_numbering.h"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <tuple>
#include <vector>

#include "geometry/frame_features.h"

namespace rivio {
namespace {

/// An order that favours no part of the image, since the first tracks get the scarce landmarks.
auto ScatteredOrder(const Observation& seen) {
  const double mixed = std::numbers::phi * seen.u_px + std::numbers::sqrt2 * seen.v_px;
  return std::tuple(mixed - std::floor(mixed), seen.u_px, seen.v_px, seen.camera, seen.track_id);
}

}  // namespace

void TrackNumbering::Renumber(TrackedFrame& frame) {
  if (known_.empty() || frame.t_ns - pruned_ns_ > memory_ns_) {
    std::erase_if(known_, [&](const auto& each) { return each.second.seen_ns < pruned_ns_; });
    pruned_ns_ = frame.t_ns;
  }
  std::vector<Observation> begun;
  std::vector<Known*> tracks;
  tracks.reserve(frame.observations.size());
  for (const Observation& seen : frame.observations) {
    const auto [entry, is_new] = known_.try_emplace(seen.track_id);
    entry->second.seen_ns = frame.t_ns;
    tracks.push_back(&entry->second);
    if (is_new) begun.push_back(seen);
  }
  std::ranges::sort(begun, {}, ScatteredOrder);
  for (const Observation& first : begun) known_[first.track_id].id = next_id_++;
  for (size_t i = 0; i < tracks.size(); ++i) frame.observations[i].track_id = tracks[i]->id;
  std::ranges::sort(frame.observations, [](const Observation& a, const Observation& b) {
    return ObservationOrder(a) < ObservationOrder(b);
  });
}

}  // namespace rivio
