#pragma once

#include <vector>

#include "estimator/filter/linearisation.h"

namespace rivio {

struct Track {
  int64_t id = 0;
  std::vector<CloneObservation> observations;  ///< Those not yet used, oldest first.
  bool lost = false;
  bool is_landmark = false;

  /// How many clones the observations come from.
  int CountPoses() const;
};

/// The feature tracks that the window can still use, sorted by id.
class TrackTable {
 public:
  /// Marks the tracks that `frame` lacks as lost, after dropping those lost before. With a `clone`,
  /// also records the frame's observations of tracks that are not landmarks.
  void Add(const TrackedFrame& frame, const Rig& rig, std::optional<int> clone);

  /// While set, Add drops no lost track.
  void KeepLost(bool keeps) { keeps_lost_ = keeps; }

  /// Forgets the observations from the oldest clone.
  void DropOldest(int clone);

  /// Stops a live track gathering observations. False if there is none.
  bool MakeLandmark(int64_t id);

  /// Lets a track gather observations again, after its landmark has left the state.
  void Release(int64_t id);

  std::vector<Track>& tracks() { return tracks_; }

 private:
  std::vector<Track> tracks_;
  bool keeps_lost_ = false;
  std::vector<Track> merged_;
};

}  // namespace rivio
