#include "estimator/filter/keyframes.h"

#include <algorithm>

#include "common/statistics.h"
#include "estimator/track_errors.h"
#include "geometry/frame_features.h"

namespace rivio {
namespace {

/// Tracks that end between keyframes are wasted, so losing this share of them calls for one.
constexpr double kMaxLostShare = 0.15;

/// Without landmarks, nothing else corrects a hovering filter; and gyroscope drift is no parallax.
constexpr int64_t kLongestKeyframeGapNs = 500'000'000;

/// A median needs only some of the features.
constexpr size_t kParallaxStride = 4;

}  // namespace

KeyframeChooser::KeyframeChooser(const Rig& rig, const EstimatorOptions& options)
    : interval_(options.keyframe_interval),
      min_parallax_px_(PixelScales(rig, options).angle * options.keyframe_parallax_px) {}

bool KeyframeChooser::IsKeyframe(const TrackedFrame& frame, const FilterState& state) {
  if (!state.window().empty()) {
    if (++frames_since_ < interval_) return false;
    if (min_parallax_px_ > 0 && !ViewHasChanged(frame, state)) return false;
  }
  frames_since_ = 0;
  if (min_parallax_px_ > 0) last_ = frame;
  return true;
}

bool KeyframeChooser::ViewHasChanged(const TrackedFrame& frame, const FilterState& state) {
  if (frame.t_ns - last_.t_ns >= kLongestKeyframeGapNs) return true;
  const Eigen::Matrix3d R_now_then =
      state.nav().T_w_i.R.transpose() * state.clone(state.window().back()).T_w_i.R;
  parallaxes_rad2_.clear();
  size_t shared = 0;
  ForEachSharedFeature(last_, frame, [&](const Observation& then, const Observation& now) {
    if (shared++ % kParallaxStride != 0) return;
    const RigCamera& camera = state.rig().cameras[now.camera];
    const auto ray_then = camera.model.Unproject(then.pixel());
    const auto ray_now = camera.model.Unproject(now.pixel());
    if (!ray_then || !ray_now) return;
    parallaxes_rad2_.push_back(
        (R_now_then * (camera.T_i_c.R * *ray_then) - camera.T_i_c.R * *ray_now).squaredNorm());
  });
  const auto kept = static_cast<double>(shared);
  if (parallaxes_rad2_.empty() || kept < (1 - kMaxLostShare) * CountFeatures(last_)) return true;
  return std::sqrt(Median(parallaxes_rad2_)) * state.rig().cameras.front().model.focal_px() >
         min_parallax_px_;
}

}  // namespace rivio
