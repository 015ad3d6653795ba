#include "estimator/batch_model/keyframe_recorder.h"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "common/time.h"
#include "geometry/frame_features.h"

namespace rivio::batch {
namespace {

/// The memory that a frame takes up during a solve.
double SizeKb(const RecordedFrame& recorded) {
  constexpr double kOfFrame = 2;  // Its estimates, and its share of the IMU's log.
  constexpr double kOfKeyframe = 40;
  constexpr double kOfKeyframeObservation = 0.6;
  const auto observations = static_cast<double>(recorded.tracks.observations.size());
  return kOfFrame + observations * sizeof(Observation) / 1e3 +
         (recorded.is_keyframe ? kOfKeyframe + observations * kOfKeyframeObservation : 0);
}

}  // namespace

KeyframeRecorder::KeyframeRecorder(const Rig& rig, const EstimatorOptions& options)
    : interval_ns_(ToNanoseconds(options.smoother_keyframe_interval_s)),
      most_size_kb_(options.smoother_max_observations),
      detector_(MakeZeroVelocityDetector(PixelScales(rig, options), options)) {}

void KeyframeRecorder::Add(const TrackedFrame& frame) {
  constexpr double kThinningStep = 0.8;
  constexpr double kLeastKeptShare = 0.1;
  if (last_due_ + 1 < frames_.size()) frames_.back().is_keyframe = false;
  const bool view_is_still = !frame.observations.empty() && detector_.Add(frame) &&
                             detector_.span_s() >= kMinStationarySpanS;
  RecordedFrame& latest = frames_.emplace_back(RecordedFrame{frame, view_is_still});
  Thin(latest);
  latest.is_keyframe = frames_.size() == 1 || IsDue(latest);
  if (latest.is_keyframe) last_due_ = frames_.size() - 1;
  size_kb_ += SizeKb(latest);
  while (!fits() && kept_track_share_ > kLeastKeptShare) {
    kept_track_share_ *= kThinningStep;
    size_kb_ = 0;
    for (RecordedFrame& recorded : frames_) {
      Thin(recorded);
      size_kb_ += SizeKb(recorded);
    }
  }
  latest.is_keyframe = true;
}

void KeyframeRecorder::Thin(RecordedFrame& recorded) const {
  if (kept_track_share_ == 1) return;
  std::erase_if(recorded.tracks.observations, [this](const Observation& observation) {
    // Multiples of the golden ratio spread any run of ids evenly.
    const double turns = std::numbers::phi * static_cast<uint32_t>(observation.track_id);
    return turns - std::floor(turns) >= kept_track_share_;
  });
  recorded.tracks.observations.shrink_to_fit();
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

}  // namespace rivio::batch
