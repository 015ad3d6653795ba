#pragma once

#include <array>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "rivio/geometry/measurements.h"

namespace rivio::dataset {

/// Where a bag's images come from. All is empty for a folder.
struct CameraTopics {
  std::array<std::string, kMaxCameras> chosen;
  std::vector<std::string> others = {};  ///< Those with images that are not used.
};

/// Whether the name says that the images are rectified, as in "/left/image_rect".
bool IsRectifiedTopic(std::string_view topic);

/// Whether both are images of one camera, as "cam0/image_raw" and "/cam0/image_mono/compressed".
bool AreOfOneCamera(std::string_view a, std::string_view b);

/// For each camera in use, which of a file's cameras it is, given the topics that those name. One
/// that no topic identifies is the partner of the other, or else is taken in order. An index may be
/// past the file's last camera.
std::array<size_t, kMaxCameras> MatchCameras(const CameraTopics& topics,
                                             std::span<const std::optional<std::string>> named);

}  // namespace rivio::dataset
