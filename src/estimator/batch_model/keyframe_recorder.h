#pragma once

#include <vector>

#include "estimator/stationary_detector.h"
#include "rivio/estimator/options.h"

namespace rivio::batch {

struct RecordedFrame {
  TrackedFrame tracks;
  bool view_is_still = false;
  bool is_keyframe = false;
};

/// Keeps the frames, and chooses those that get a state of their own. The latest is always one.
/// Where a solve would pass the limit on memory, it keeps only a share of the tracks, each whole.
class KeyframeRecorder {
 public:
  KeyframeRecorder(const Rig& rig, const EstimatorOptions& options);

  void Add(const TrackedFrame& frame);

  const std::vector<RecordedFrame>& frames() const { return frames_; }
  double kept_track_share() const { return kept_track_share_; }
  /// False once so few tracks would be left that a solve is not worth it.
  bool fits() const { return size_kb_ <= most_size_kb_; }

 private:
  bool IsDue(const RecordedFrame& recorded) const;

  void Thin(RecordedFrame& recorded) const;

  int64_t interval_ns_;
  double most_size_kb_;
  StationaryDetector detector_;
  std::vector<RecordedFrame> frames_;
  size_t last_due_ = 0;
  double size_kb_ = 0;
  double kept_track_share_ = 1;
};

}  // namespace rivio::batch
