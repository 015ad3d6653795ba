#include "estimator/filter/keyframes.h"

#include <algorithm>

#include "common/statistics.h"
#include "common/time.h"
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

/// The parallax that the filter's own drift over `span_s` would give a point indoors, while it has
/// only just started and cannot tell whether it moves. The images must correct it while that drift
/// is still small enough to linearise, and they only do so as the window turns over.
double UncheckedParallaxRad(const FilterState& state, double span_s) {
  constexpr double kUsualDepthM = 2;
  constexpr double kClearMotionSigmas = 3;
  if (!state.awaits_first_landmark()) return 0;
  const double sigma_mps = state.SpeedSigmaMps();
  if (state.nav().v_w_mps.norm() > kClearMotionSigmas * sigma_mps) return 0;
  return sigma_mps * span_s / kUsualDepthM;
}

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
  const int64_t gap_ns = frame.t_ns - last_.t_ns;
  const double focal_px = state.rig().cameras.front().model.focal_px();
  if (gap_ns >= kLongestKeyframeGapNs ||
      UncheckedParallaxRad(state, ToSeconds(gap_ns)) * focal_px > min_parallax_px_)
    return true;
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
  return std::sqrt(Median(parallaxes_rad2_)) * focal_px > min_parallax_px_;
}

}  // namespace rivio
