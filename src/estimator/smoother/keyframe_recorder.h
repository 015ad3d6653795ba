#pragma once

#include <vector>

#include "estimator/zero_velocity.h"
#include "rivio/estimator/options.h"

namespace rivio::smoother {

struct RecordedKeyframe {
  TrackedFrame frame;
  bool view_is_still = false;
};

/// Keeps the stamp of every frame, and the tracks of some. A track's error changes slowly, so the
/// frames between those add little but time.
class KeyframeRecorder {
 public:
  KeyframeRecorder(const Rig& rig, const EstimatorOptions& options);

  void Add(const TrackedFrame& frame);
  /// The last frame is always among them.
  std::vector<RecordedKeyframe> TakeKeyframes();

  const std::vector<int64_t>& stamps_ns() const { return stamps_ns_; }
  int64_t observations() const { return observations_; }

 private:
  bool IsKeyframe(const TrackedFrame& frame) const;

  int64_t interval_ns_;
  StationaryDetector detector_;
  std::vector<int64_t> stamps_ns_;
  std::vector<RecordedKeyframe> keyframes_;
  RecordedKeyframe latest_;
  int64_t observations_ = 0;
};

}  // namespace rivio::smoother
