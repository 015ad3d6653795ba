#include "frontend/working_images.h"

#include <stdexcept>
#include <utility>

#include "geometry/cameras/working_size.h"
#include "geometry/image_size.h"

namespace rivio {
namespace {

/// The decoder may have reduced the image already.
int HalvingsLeft(const Camera& camera, const GreyImage& image) {
  const int halvings = WorkingHalvings(camera);
  if (image.empty() || image.width == camera.width >> halvings) return 0;
  RequireCalibratedSize(image, camera);
  return halvings;
}

class WorkingSizeFrontend final : public Frontend {
 public:
  WorkingSizeFrontend(Rig rig, std::unique_ptr<Frontend> frontend)
      : rig_(std::move(rig)), frontend_(std::move(frontend)) {}

  TrackedFrame Track(const ImageFrame& frame, std::span<const ImuSample> imu_log) override {
    TrackedFrame tracked = frontend_->Track(Reduced(frame), imu_log);
    for (Observation& observation : tracked.observations) {
      const auto scale =
          static_cast<float>(1 << WorkingHalvings(rig_.cameras[observation.camera].model));
      observation.u_px = (observation.u_px + 0.5F) * scale - 0.5F;
      observation.v_px = (observation.v_px + 0.5F) * scale - 0.5F;
    }
    return tracked;
  }

 private:
  const ImageFrame& Reduced(const ImageFrame& frame) {
    std::array<int, kMaxCameras> halvings{};
    for (size_t i = 0; i < rig_.cameras.size(); ++i) {
      halvings[i] = HalvingsLeft(rig_.cameras[i].model, frame.images[i]);
    }
    if (std::ranges::max(halvings) == 0) return frame;
    working_.t_ns = frame.t_ns;
    for (size_t i = 0; i < rig_.cameras.size(); ++i) {
      HalveImage(frame.images[i], halvings[i], working_.images[i]);
    }
    return working_;
  }

  Rig rig_;
  std::unique_ptr<Frontend> frontend_;
  ImageFrame working_;
};

}  // namespace

void RequireCalibratedSize(const GreyImage& image, const Camera& camera) {
  if (!image.empty() && (image.width != camera.width || image.height != camera.height ||
                         std::ssize(image.pixels) != int64_t{image.width} * image.height)) {
    throw std::invalid_argument("an image does not have its camera's calibrated size");
  }
}

GreyImage WorkingImage(const Camera& camera, const GreyImage& image) {
  GreyImage reduced;
  HalveImage(image, HalvingsLeft(camera, image), reduced);
  return reduced;
}

Rig WorkingRig(Rig rig) {
  for (RigCamera& camera : rig.cameras) {
    Camera& model = camera.model;
    const int halvings = WorkingHalvings(model);
    if (halvings == 0) continue;
    if (camera.mask)
      camera.mask = std::make_shared<const GreyImage>(WorkingImage(model, *camera.mask));
    model.width >>= halvings;
    model.height >>= halvings;
    for (int i = 0; i < 4; ++i) {
      const double corner_px = i < 2 ? 0 : 0.5;
      model.intrinsics[i] = (model.intrinsics[i] + corner_px) / (1 << halvings) - corner_px;
    }
  }
  return rig;
}

std::unique_ptr<Frontend> AtWorkingSize(const Rig& rig, std::unique_ptr<Frontend> frontend) {
  for (const RigCamera& camera : rig.cameras) {
    if (WorkingHalvings(camera.model) > 0)
      return std::make_unique<WorkingSizeFrontend>(rig, std::move(frontend));
  }
  return frontend;
}

}  // namespace rivio
