#include "estimator/smoother/keyframe_recorder.h"

#include <algorithm>
#include <utility>

#include "geometry/frame_features.h"
#include "rivio/common/time.h"

namespace rivio::smoother {

KeyframeRecorder::KeyframeRecorder(const Rig& rig, const EstimatorOptions& options)
    : interval_ns_(ToNanoseconds(options.smoother_keyframe_interval_s)),
      detector_(MakeZeroVelocityDetector(PixelScales(rig, options), options)) {}

void KeyframeRecorder::Add(const TrackedFrame& frame) {
  stamps_ns_.push_back(frame.t_ns);
  latest_ = {frame, !frame.observations.empty() && detector_.Add(frame) &&
                        detector_.span_s() >= kMinStationarySpanS};
  if (!IsKeyframe(frame)) return;
  keyframes_.push_back(latest_);
  observations_ += std::ssize(frame.observations);
}

std::vector<RecordedKeyframe> KeyframeRecorder::TakeKeyframes() {
  if (!keyframes_.empty() && keyframes_.back().frame.t_ns < latest_.frame.t_ns)
    keyframes_.push_back(latest_);
  return std::exchange(keyframes_, {});
}

bool KeyframeRecorder::IsKeyframe(const TrackedFrame& frame) const {
  constexpr double kLeastSharedShare = 0.75;
  constexpr int64_t kShortestGapNs = 40'000'000;
  constexpr int64_t kStampJitterNs = 5'000'000;
  if (keyframes_.empty()) return true;
  const TrackedFrame& last = keyframes_.back().frame;
  const int64_t gap_ns = frame.t_ns - last.t_ns + kStampJitterNs;
  if (gap_ns < kShortestGapNs) return false;
  if (frame.observations.empty() || latest_.view_is_still) return gap_ns >= 2 * interval_ns_;
  if (gap_ns >= interval_ns_) return true;
  int shared = 0;
  ForEachSharedFeature(last, frame, [&](const Observation&, const Observation&) { ++shared; });
  return shared < kLeastSharedShare * std::max(CountFeatures(last), CountFeatures(frame));
}

}  // namespace rivio::smoother
