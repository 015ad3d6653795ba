#pragma once

#include <vector>

#include "estimator/zero_velocity.h"
#include "rivio/estimator/options.h"

namespace rivio::smoother {

struct RecordedFrame {
  TrackedFrame tracks;
  bool view_is_still = false;
  bool is_keyframe = false;
};

/// Keeps the frames, and chooses those that get a state of their own. The latest is always one.
class KeyframeRecorder {
 public:
  KeyframeRecorder(const Rig& rig, const EstimatorOptions& options);

  void Add(const TrackedFrame& frame);

  const std::vector<RecordedFrame>& frames() const { return frames_; }
  int64_t keyframe_observations() const { return keyframe_observations_; }

 private:
  bool IsDue(const RecordedFrame& recorded) const;

  int64_t interval_ns_;
  StationaryDetector detector_;
  std::vector<RecordedFrame> frames_;
  size_t last_due_ = 0;
  int64_t keyframe_observations_ = 0;
};

}  // namespace rivio::smoother
