#include "estimator/smoother/keyframe_recorder.h"

#include <algorithm>

#include "common/time.h"
#include "geometry/frame_features.h"

namespace rivio::smoother {

KeyframeRecorder::KeyframeRecorder(const Rig& rig, const EstimatorOptions& options)
    : interval_ns_(ToNanoseconds(options.smoother_keyframe_interval_s)),
      detector_(MakeZeroVelocityDetector(PixelScales(rig, options), options)) {}

void KeyframeRecorder::Add(const TrackedFrame& frame) {
  if (last_due_ + 1 < frames_.size()) frames_.back().is_keyframe = false;
  const bool view_is_still = !frame.observations.empty() && detector_.Add(frame) &&
                             detector_.span_s() >= kMinStationarySpanS;
  frames_.push_back({frame, view_is_still, true});
  if (frames_.size() > 1 && !IsDue(frames_.back())) return;
  last_due_ = frames_.size() - 1;
  keyframe_observations_ += std::ssize(frame.observations);
}

bool KeyframeRecorder::IsDue(const RecordedFrame& recorded) const {
  constexpr double kLeastSharedShare = 0.7;
  constexpr int64_t kShortestGapNs = 40'000'000;
  constexpr int64_t kStampJitterNs = 5'000'000;
  const TrackedFrame& frame = recorded.tracks;
  const TrackedFrame& last = frames_[last_due_].tracks;
  const int64_t gap_ns = frame.t_ns - last.t_ns + kStampJitterNs;
  if (gap_ns < kShortestGapNs) return false;
  if (frame.observations.empty() || recorded.view_is_still) return gap_ns >= 2 * interval_ns_;
  if (gap_ns >= interval_ns_) return true;
  int shared = 0;
  ForEachSharedFeature(last, frame, [&](const Observation&, const Observation&) { ++shared; });
  return shared < kLeastSharedShare * std::max(CountFeatures(last), CountFeatures(frame));
}

}  // namespace rivio::smoother
