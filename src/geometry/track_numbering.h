#pragma once

#include <cstdint>
#include <unordered_map>

#include "rivio/geometry/measurements.h"

namespace rivio {

/// Numbers tracks by when and where they begin. Estimators take tracks in the order of their
/// numbers, so after this a result no longer depends on how a tracker or a file numbered them.
class TrackNumbering {
 public:
  /// Takes the frames in time order. A number that was long out of use begins a new track.
  void Renumber(TrackedFrame& frame);

 private:
  struct Known {
    int64_t id = 0;
    int64_t seen_ns = 0;
  };

  std::unordered_map<int64_t, Known> known_;  ///< By the given number.
  int64_t next_id_ = 0;
  int64_t pruned_ns_ = 0;
};

}  // namespace rivio
