#pragma once

#include <cstdint>
#include <unordered_map>

#include "rivio/geometry/measurements.h"

namespace rivio {

/// Numbers tracks by when and where they begin. Estimators take tracks in the order of their
/// numbers, so after this a result no longer depends on how a tracker or a file numbered them.
class TrackNumbering {
 public:
  /// No estimator joins observations across a longer gap.
  static constexpr int64_t kLongestGapNs = 15'000'000'000;

  /// A number that was out of use for longer than `memory_ns` may begin a new track.
  explicit TrackNumbering(int64_t memory_ns) : memory_ns_(memory_ns) {}
  TrackNumbering() : TrackNumbering(kLongestGapNs) {}

  /// Takes the frames in time order.
  void Renumber(TrackedFrame& frame);

 private:
  struct Known {
    int64_t id = 0;
    int64_t seen_ns = 0;
  };

  int64_t memory_ns_;
  std::unordered_map<int64_t, Known> known_;  ///< By the given number.
  int64_t next_id_ = 0;
  int64_t pruned_ns_ = 0;
};

}  // namespace rivio
