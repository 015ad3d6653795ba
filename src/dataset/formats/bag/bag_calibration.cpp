#include "dataset/formats/bag/bag_calibration.h"

#include <fmt/core.h>

#include <algorithm>

#include "common/text/numbers.h"
#include "common/text/strings.h"
#include "dataset/formats/bag/transforms.h"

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
std::string CameraInfoYaml(const CameraInfo& info) {
  const auto list = [](std::span<const double> numbers) {
    return "[" + JoinNumbers(numbers, ", ") + "]";
  };
  return fmt::format(
      "{{width: {}, height: {}, distortion_model: '{}', D: {}, K: {}, R: {}, P: {}, binning_x: {}, "
      "binning_y: {}, roi: {{x_offset: {}, y_offset: {}, height: {}, width: {}}}}}",
      info.width, info.height, Keyword(info.distortion_model), list(info.D), list(info.K),
      list(info.R), list(info.P), info.binning[0], info.binning[1], info.roi[0], info.roi[1],
      info.roi[2], info.roi[3]);
}

}  // namespace

CameraTopics TopicsOfCameras(const BagIndex& bag,
                             const std::array<const Topic*, kMaxCameras>& cameras) {
  CameraTopics topics;
  for (const Topic& topic : bag.topics) {
    if (const auto used = std::ranges::find(cameras, &topic); used != cameras.end()) {
      topics.chosen[used - cameras.begin()] = topic.name;
    } else if (!topic.images.empty()) {
      topics.others.push_back(topic.name);
    }
  }
  return topics;
}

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
      CameraInfo fields = *info->camera_info;
      // Rectified images need no more than P, so the raw lens may be one that rivio lacks.
      if (IsRectifiedTopic(images.name) && fields.P[0] > 0) fields.D.clear();
      const std::string text = CameraInfoYaml(fields);
      parts = ReadCalibrationFile(std::make_unique<MemoryStream>(bag.Describe(*info), text),
                                  std::nullopt, warnings, 1, {{images.name}})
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
