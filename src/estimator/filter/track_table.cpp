#include "estimator/filter/track_table.h"

#include <algorithm>
#include <utility>

namespace rivio {

int Track::CountPoses() const {
  int count = 0;
  for (size_t i = 0; i < observations.size(); ++i) {
    if (i == 0 || observations[i].clone != observations[i - 1].clone) ++count;
  }
  return count;
}

void TrackTable::Add(const TrackedFrame& frame, const Rig& rig, std::optional<int> clone) {
  merged_.clear();
  auto old = tracks_.begin();
  const auto pass_unseen = [&] {
    if (!std::exchange(old->lost, true) || keeps_lost_) merged_.push_back(std::move(*old));
    ++old;
  };
  for (const Observation& observation : frame.observations) {
    const int64_t id = observation.track_id;
    while (old != tracks_.end() && old->id < id) pass_unseen();
    if (merged_.empty() || merged_.back().id != id) {
      if (old != tracks_.end() && old->id == id) {
        merged_.push_back(std::move(*old++));
      } else {
        merged_.push_back({.id = id, .observations = {}});
      }
      merged_.back().lost = false;
    }
    if (!clone || merged_.back().is_landmark) continue;
    if (const auto ray = rig.cameras[observation.camera].model.Unproject(observation.pixel())) {
      merged_.back().observations.push_back(
          {*clone, observation.camera, observation.pixel(), *ray});
    }
  }
  while (old != tracks_.end()) pass_unseen();
  std::swap(tracks_, merged_);
}

void TrackTable::DropOldest(int clone) {
  for (Track& track : tracks_) {
    const auto kept = std::ranges::find_if(
        track.observations,
        [&](const CloneObservation& observation) { return observation.clone != clone; });
    track.observations.erase(track.observations.begin(), kept);
  }
}

bool TrackTable::MakeLandmark(int64_t id) {
  const auto track = std::ranges::lower_bound(tracks_, id, {}, &Track::id);
  if (track == tracks_.end() || track->id != id || track->lost) return false;
  track->observations.clear();
  return track->is_landmark = true;
}

void TrackTable::Release(int64_t id) {
  const auto track = std::ranges::lower_bound(tracks_, id, {}, &Track::id);
  if (track != tracks_.end() && track->id == id) track->is_landmark = false;
}

}  // namespace rivio
