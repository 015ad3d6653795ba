#include "estimator/init/motion_window.h"

#include <algorithm>
#include <map>

#include "rivio/common/time.h"

namespace rivio {
namespace {

constexpr int64_t kWindowSteps = 14;
constexpr int kMinKeyframesPerFeature = 3;
constexpr double kInlierSigmas = 2.5;
constexpr size_t kMaxWindowFeatures = 250;

}  // namespace

double MotionWindow::ElapsedS(int keyframe) const {
  return ToSeconds(times_ns[keyframe] - times_ns.front());
}

std::vector<NavState> MotionWindow::DeadReckon(const NavState& first) const {
  std::vector<NavState> states{first};
  for (const std::vector<ImuSample>& step : readings) {
    NavState state = states.back();
    for (size_t i = 1; i < step.size(); ++i) state = Integrate(state, step[i - 1], step[i]);
    states.push_back(state);
  }
  return states;
}

Eigen::Vector3d MotionWindow::CameraCentre(const WindowObservation& observation,
                                           std::span<const NavState> states) const {
  return states[observation.keyframe].T_w_i * rig.cameras[observation.camera].T_i_c.p;
}

MotionWindow MakeMotionWindow(std::span<const TrackedFrame> frames,
                              std::span<const ImuSample> imu_log, const Rig& rig,
                              const EstimatorOptions& options) {
  MotionWindow window;
  window.rig = rig;
  // With track weights the setting is a cautious first guess, and most tracks are better.
  const double typical_share = options.track_weights ? 0.5 : 1;
  window.ray_sigma_rad =
      typical_share * options.pixel_sigma_px / rig.cameras.front().model.focal_px();
  window.inlier_sigmas = kInlierSigmas / typical_share;
  window.rig.imu_noise = NoiseAcrossGaps(AssumedImuNoise(rig.imu_noise, options), imu_log,
                                         frames.front().t_ns, frames.back().t_ns);
  const int64_t step_ns = (frames.back().t_ns - frames.front().t_ns) / kWindowSteps;
  std::map<int64_t, std::vector<WindowObservation>> tracks;
  for (const TrackedFrame& frame : frames) {
    if (frame.observations.empty() ||
        frame.t_ns < frames.front().t_ns + window.keyframes() * step_ns) {
      continue;
    }
    for (const Observation& observation : frame.observations) {
      const MountedCamera& camera = rig.cameras.at(observation.camera);
      if (const auto ray_c = camera.model.Unproject(observation.pixel())) {
        tracks[observation.track_id].push_back(
            {window.keyframes(), observation.camera, camera.T_i_c.R * *ray_c});
      }
    }
    if (!window.times_ns.empty()) {
      ImuBetween(imu_log, window.times_ns.back(), frame.t_ns, window.readings.emplace_back());
    }
    window.times_ns.push_back(frame.t_ns);
  }

  const auto life = [](const std::vector<WindowObservation>& observations) {
    return observations.back().keyframe - observations.front().keyframe + 1;
  };
  for (auto& [id, observations] : tracks) {
    if (life(observations) >= kMinKeyframesPerFeature)
      window.features.push_back(std::move(observations));
  }
  std::ranges::stable_sort(window.features, std::greater(), life);
  window.features.resize(std::min(window.features.size(), kMaxWindowFeatures));
  return window;
}

}  // namespace rivio
