#include "dataset/formats/bag/bag_calibration.h"

#include <fmt/core.h>

#include <algorithm>

#include "common/text/numbers.h"
#include "common/text/strings.h"
#include "dataset/formats/bag/bag_poses.h"

namespace rivio::dataset {
namespace {

/// How many folders of their names two topics share.
size_t SharedDepth(std::string_view a, std::string_view b) {
  const auto end = std::mismatch(a.begin(), a.end(), b.begin(), b.end()).first;
  return static_cast<size_t>(
      std::count(a.begin() + (a.starts_with('/') && end != a.begin() ? 1 : 0), end, '/'));
}

/// The CameraInfo whose name is nearest the images', unless it is nearer still to other images'.
const Topic* InfoOf(const BagIndex& bag, const Topic& images) {
  const auto nearness = [](const Topic& info, const Topic& to) {
    return 2 * SharedDepth(info.name, to.name) + (info.frame == to.frame ? 1 : 0);
  };
  const Topic* best = nullptr;
  bool tied = false;
  for (const Topic& info : bag.topics) {
    if (!info.camera_info) continue;
    if (best != nullptr && nearness(info, images) <= nearness(*best, images)) {
      tied |= nearness(info, images) == nearness(*best, images);
      continue;
    }
    best = &info;
    tied = false;
  }
  if (best == nullptr || tied) return nullptr;
  for (const Topic& other : bag.topics) {
    if (!other.images.empty() &&
        SharedDepth(best->name, other.name) > SharedDepth(best->name, images.name))
      return nullptr;
  }
  return best;
}

/// As the file of the same name has it, so that both pass the same checks.
std::string CameraInfoYaml(CameraInfo info, bool rectified) {
  if (rectified && info.P[0] > 0) {
    info.K = {info.P[0], info.P[1], info.P[2], info.P[4], info.P[5], info.P[6], 0, 0, 1};
    info.R = {1, 0, 0, 0, 1, 0, 0, 0, 1};
    info.D.clear();
  }
  const auto list = [](std::span<const double> numbers) {
    return "[" + JoinNumbers(numbers, ", ") + "]";
  };
  return fmt::format(
      "{{width: {}, height: {}, distortion_model: '{}', D: {}, K: {}, R: {}, P: {}}}", info.width,
      info.height, Keyword(info.distortion_model), list(info.D), list(info.K), list(info.R),
      list(info.P));
}

}  // namespace

CalibrationFile CalibrationOfBag(const BagIndex& bag,
                                 const std::array<const Topic*, kMaxCameras>& cameras,
                                 const Topic* imu, Warnings& warnings) {
  CalibrationFile file;
  file.name = bag.name;
  for (size_t i = 0; i < cameras.size() && cameras[i] != nullptr; ++i) {
    const Topic& images = *cameras[i];
    CameraParts& parts = file.cameras[i];
    // A camera that was never calibrated publishes zeros.
    if (const Topic* info = InfoOf(bag, images); info != nullptr && info->camera_info->K[0] != 0) {
      std::string name = Lower(images.name);
      for (const char* other : {"unrect", "direct", "correct"}) ReplaceAll(name, other, "");
      const std::string text = CameraInfoYaml(*info->camera_info, Contains(name, "rect"));
      parts = ReadCalibrationFile(std::make_unique<MemoryStream>(bag.Describe(*info), text),
                                  std::nullopt, warnings)
                  .cameras[0];
    }
    // Many stereo drivers give both cameras the first one's frame, and the baseline in CameraInfo.
    if (imu == nullptr || (i > 0 && images.frame == cameras[0]->frame)) continue;
    if (const auto T_i_c = FindStaticTransform(bag, imu->frame, images.frame))
      parts.mount = {*T_i_c};
  }
  return file;
}

}  // namespace rivio::dataset
