#include "frontend/separate_cameras.h"

#include <algorithm>
#include <utility>

namespace rivio {
namespace {

class SeparateCameras final : public Frontend {
 public:
  explicit SeparateCameras(std::array<std::unique_ptr<Frontend>, kMaxCameras> frontends)
      : frontends_(std::move(frontends)) {}

  TrackedFrame Track(const ImageFrame& frame, std::span<const ImuSample> imu_log) override {
    TrackedFrame all = {frame.t_ns, {}};
    alone_.t_ns = frame.t_ns;
    for (int camera = 0; camera < kMaxCameras; ++camera) {
      alone_.images[0] = frame.images[camera];
      for (const Observation& own : frontends_[camera]->Track(alone_, imu_log).observations) {
        all.observations.push_back(
            {own.track_id * kMaxCameras + camera, camera, own.u_px, own.v_px});
      }
    }
    std::sort(all.observations.begin(), all.observations.end(),
              [](const Observation& a, const Observation& b) { return a.track_id < b.track_id; });
    return all;
  }

 private:
  std::array<std::unique_ptr<Frontend>, kMaxCameras> frontends_;
  ImageFrame alone_;
};

}  // namespace

std::unique_ptr<Frontend> TrackSeparately(
    std::array<std::unique_ptr<Frontend>, kMaxCameras> frontends) {
  return std::make_unique<SeparateCameras>(std::move(frontends));
}

}  // namespace rivio
