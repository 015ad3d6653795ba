#include "frontend/working_images.h"

#include <opencv2/imgproc.hpp>
#include <stdexcept>
#include <utility>

#include "frontend/matchers/opencv_image.h"
#include "geometry/cameras/working_size.h"

namespace rivio {
namespace {

/// Each pixel is the mean of four. An odd last row or column is left out.
void HalveImage(const GreyImage& from, GreyImage& to) {
  to.width = from.width / 2;
  to.height = from.height / 2;
  to.pixels.resize(static_cast<size_t>(to.width) * to.height);
  const cv::Mat even = AsMat(from)(cv::Rect(0, 0, 2 * to.width, 2 * to.height));
  cv::Mat half(to.height, to.width, CV_8UC1, to.pixels.data());
  cv::resize(even, half, half.size(), 0, 0, cv::INTER_AREA);
}

void Reduce(const GreyImage& from, int halvings, GreyImage& to, GreyImage& scratch) {
  if (halvings == 0 || from.empty()) {
    to = from;
    return;
  }
  HalveImage(from, to);
  for (int i = 1; i < halvings; ++i) {
    HalveImage(to, scratch);
    std::swap(to, scratch);
  }
}

class WorkingSizeFrontend final : public Frontend {
 public:
  WorkingSizeFrontend(Rig rig, std::unique_ptr<Frontend> frontend)
      : rig_(std::move(rig)), frontend_(std::move(frontend)) {}

  TrackedFrame Track(const ImageFrame& frame, std::span<const ImuSample> imu_log) override {
    working_.t_ns = frame.t_ns;
    for (size_t i = 0; i < rig_.cameras.size(); ++i) {
      const Camera& camera = rig_.cameras[i].model;
      int halvings = WorkingHalvings(camera);
      // The decoder may have reduced it already.
      if (frame.images[i].width == camera.width >> halvings) halvings = 0;
      if (halvings > 0) RequireCalibratedSize(frame.images[i], camera);
      Reduce(frame.images[i], halvings, working_.images[i], scratch_);
    }
    TrackedFrame tracked = frontend_->Track(working_, imu_log);
    for (Observation& observation : tracked.observations) {
      const auto scale =
          static_cast<float>(1 << WorkingHalvings(rig_.cameras[observation.camera].model));
      observation.u_px = (observation.u_px + 0.5F) * scale - 0.5F;
      observation.v_px = (observation.v_px + 0.5F) * scale - 0.5F;
    }
    return tracked;
  }

 private:
  Rig rig_;
  std::unique_ptr<Frontend> frontend_;
  ImageFrame working_;
  GreyImage scratch_;
};

}  // namespace

void RequireCalibratedSize(const GreyImage& image, const Camera& camera) {
  if (!image.empty() && (image.width != camera.width || image.height != camera.height ||
                         std::ssize(image.pixels) != int64_t{image.width} * image.height)) {
    throw std::invalid_argument("an image does not have its camera's calibrated size");
  }
}

GreyImage WorkingImage(const Camera& camera, const GreyImage& image) {
  KeepOpenCvOnOneThread();
  GreyImage reduced;
  GreyImage scratch;
  Reduce(image, WorkingHalvings(camera), reduced, scratch);
  return reduced;
}

Rig WorkingRig(Rig rig) {
  KeepOpenCvOnOneThread();
  for (MountedCamera& camera : rig.cameras) {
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
  for (const MountedCamera& camera : rig.cameras) {
    if (WorkingHalvings(camera.model) > 0)
      return std::make_unique<WorkingSizeFrontend>(rig, std::move(frontend));
  }
  return frontend;
}

}  // namespace rivio
