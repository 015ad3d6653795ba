#include "estimator/start/motion_window.h"

#include <algorithm>
#include <map>

#include "common/time.h"
#include "estimator/imu/local_noise.h"
#include "estimator/imu/propagation.h"
#include "estimator/track_errors.h"
#include "geometry/frame_features.h"
#include "rivio/geometry/so3.h"

namespace rivio {
namespace {

constexpr int64_t kWindowSteps = 14;
constexpr int64_t kLongestKeyframeStepNs = 300'000'000;
constexpr int kMinKeyframesPerFeature = 3;
constexpr int kFeaturesPerKeyframe = 60;
constexpr double kInlierSigmas = 2.5;

bool HasStereoMatches(std::span<const TrackedFrame> frames) {
  constexpr int kLeastMatchesPerFrame = 8;
  int64_t matches = 0;
  for (const TrackedFrame& frame : frames) {
    matches += std::ssize(frame.observations) - CountFeatures(frame);
  }
  return matches >= kLeastMatchesPerFrame * std::ssize(frames);
}

int KeyframesSpanned(const WindowFeature& feature) {
  return feature.observations.back().keyframe - feature.observations.front().keyframe + 1;
}

/// The longest tracks first, but some in every keyframe.
void ChooseFeatures(std::map<int64_t, WindowFeature>& tracks, MotionWindow& window) {
  std::vector<int> seen(window.keyframes());
  for (int life = window.keyframes(); life >= kMinKeyframesPerFeature; --life) {
    for (auto& [id, feature] : tracks) {
      if (KeyframesSpanned(feature) != life) continue;
      const auto counts = std::span(seen).subspan(feature.observations.front().keyframe, life);
      if (*std::min_element(counts.begin(), counts.end()) >= kFeaturesPerKeyframe) continue;
      for (int& count : counts) ++count;
      window.features.push_back({id, feature.observations});
    }
  }
}

}  // namespace

double MotionWindow::ElapsedS(int keyframe) const {
  return ToSeconds(times_ns[keyframe] - times_ns.front());
}

std::vector<Eigen::Matrix3d> MotionWindow::Orientations(
    const Eigen::Vector3d& gyro_bias_radps) const {
  NavState state;
  state.gyro_bias_radps = gyro_bias_radps;
  std::vector<Eigen::Matrix3d> orientations = {state.T_w_i.R};
  for (const std::vector<ImuSample>& step : readings) {
    for (size_t i = 1; i < step.size(); ++i) state = Integrate(state, step[i - 1], step[i]);
    orientations.push_back(state.T_w_i.R);
  }
  return orientations;
}

MotionWindow MakeMotionWindow(std::span<const TrackedFrame> frames,
                              std::span<const ImuSample> imu_log, const Rig& rig,
                              const EstimatorOptions& options) {
  MotionWindow window;
  window.is_stereo = HasStereoMatches(frames);
  window.camera_i_m = rig.cameras.front().T_i_c.p;
  for (size_t i = 0; i < rig.cameras.size(); ++i) {
    window.baselines_i_m.at(i) = rig.cameras[i].T_i_c.p - window.camera_i_m;
  }
  // With track weights the setting is a cautious first guess, and most tracks are better.
  const double typical_share = options.track_weights ? 0.5 : 1;
  window.sigma_px = typical_share * PixelScales(rig, options).noise * options.pixel_sigma_px;
  window.ray_sigma_rad = window.sigma_px / rig.cameras.front().model.focal_px();
  window.inlier_sigmas = kInlierSigmas / typical_share;

  const ImuNoise noise = AssumedImuNoise(rig.imu_noise, options);
  const int64_t step_ns =
      std::min((frames.back().t_ns - frames.front().t_ns) / kWindowSteps, kLongestKeyframeStepNs);
  int64_t next_keyframe_ns = frames.front().t_ns;
  std::map<int64_t, WindowFeature> tracks;
  for (const TrackedFrame& frame : frames) {
    if (frame.observations.empty() || frame.t_ns < next_keyframe_ns) continue;
    for (const Observation& observation : frame.observations) {
      const RigCamera& camera = rig.cameras.at(observation.camera);
      const auto ray_c = camera.model.Unproject(observation.pixel());
      if (!ray_c || (observation.camera > 0 && !window.is_stereo)) continue;
      Eigen::Vector3d ray_i = camera.T_i_c.R * *ray_c;
      if (const double delay_s = camera.RowDelayS(observation.v_px); delay_s != 0) {
        const ImuSample midway = ImuAt(imu_log, frame.t_ns + ToNanoseconds(0.5 * delay_s));
        ray_i = ExpSo3(delay_s * midway.gyro_radps) * ray_i;
      }
      tracks[observation.track_id].observations.push_back(
          {window.keyframes(), observation.camera, ray_i});
    }
    if (!window.times_ns.empty()) {
      ImuBetween(imu_log, window.times_ns.back(), frame.t_ns, window.readings.emplace_back());
      window.noises.push_back(LocalImuNoise(noise, imu_log, window.times_ns.back(), frame.t_ns));
    }
    window.times_ns.push_back(frame.t_ns);
    next_keyframe_ns = std::max(next_keyframe_ns + step_ns, frame.t_ns + step_ns / 2);
  }
  ChooseFeatures(tracks, window);
  return window;
}

std::vector<Ray> VisualStructure::RaysOf(const MotionWindow& window,
                                         const WindowFeature& feature) const {
  std::vector<Ray> rays;
  for (const WindowObservation& observation : feature.observations) {
    if (observation.keyframe >= std::ssize(poses)) break;
    const Pose& pose = poses[observation.keyframe];
    rays.push_back({pose * window.baselines_i_m[observation.camera], pose.R * observation.ray_i});
  }
  return rays;
}

}  // namespace rivio
