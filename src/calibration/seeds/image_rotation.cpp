#include "calibration/rotation_check.h"

#include "common/time.h"

namespace rivio {

void ImageTurnMeter::Add(const TrackedFrame& frame, int camera) {
  std::vector<std::pair<int64_t, Eigen::Vector3d>> rays;
  std::vector<RayPair> pairs;
  auto earlier = last_rays_.begin();
  for (const Observation& observation : frame.observations) {
    const auto ray =
        observation.camera == camera ? model_.Unproject(observation.pixel()) : std::nullopt;
    if (!ray) continue;
    rays.emplace_back(observation.track_id, *ray);
    while (earlier != last_rays_.end() && earlier->first < observation.track_id) ++earlier;
    if (earlier != last_rays_.end() && earlier->first == observation.track_id) {
      pairs.push_back({earlier->second, *ray});
    }
  }
  if (rays.empty()) return;
  constexpr double kLongestStepS = 0.25;
  const double step_s = ToSeconds(frame.t_ns - last_ns_);
  if (step_s < kLongestStepS) {
    if (const auto rotation = RotationBetweenImages(pairs, 0.5 / model_.focal_px())) {
      turns_.push_back({last_ns_, frame.t_ns, *rotation / step_s});
    }
  }
  last_ns_ = frame.t_ns;
  last_rays_ = std::move(rays);
}

}  // namespace rivio
