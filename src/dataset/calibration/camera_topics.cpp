#include "dataset/calibration/camera_topics.h"

#include "common/text/strings.h"

namespace rivio::dataset {
namespace {

std::string_view BareImageTopic(std::string_view topic) {
  constexpr std::string_view kSuffix = "/compressed";
  if (topic.starts_with('/')) topic.remove_prefix(1);
  if (topic.ends_with(kSuffix)) topic.remove_suffix(kSuffix.size());
  return topic;
}

/// ROS keeps a camera's topics in one namespace, and starts their names with "image".
std::string_view CameraOfTopic(std::string_view topic) {
  topic = BareImageTopic(topic);
  const size_t slash = topic.rfind('/');
  const bool in_namespace =
      slash != std::string_view::npos && topic.substr(slash + 1).starts_with("image");
  return in_namespace ? topic.substr(0, slash) : topic;
}

std::optional<size_t> EntryOfTopic(std::string_view topic,
                                   std::span<const std::optional<std::string>> named) {
  for (const auto part : {BareImageTopic, CameraOfTopic}) {
    std::vector<size_t> entries;
    for (size_t i = 0; i < named.size(); ++i) {
      if (named[i] && part(*named[i]) == part(topic)) entries.push_back(i);
    }
    if (entries.size() == 1) return entries[0];
  }
  return std::nullopt;
}

}  // namespace

bool IsRectifiedTopic(std::string_view topic) {
  std::string name = Lower(topic);
  for (const char* other : {"unrect", "direct", "correct"}) ReplaceAll(name, other, "");
  return Contains(name, "rect");
}

bool AreOfOneCamera(std::string_view a, std::string_view b) {
  return CameraOfTopic(a) == CameraOfTopic(b);
}

std::array<size_t, kMaxCameras> MatchCameras(const CameraTopics& topics,
                                             std::span<const std::optional<std::string>> named) {
  const std::optional<size_t> first = EntryOfTopic(topics.chosen[0], named);
  const std::optional<size_t> second = EntryOfTopic(topics.chosen[1], named);
  if (first && second && first != second) return {*first, *second};
  if (second && !first) return {*second ^ 1, *second};
  const size_t index = first.value_or(0);
  // A pair's second camera is used alone, unless the first is asked for too.
  return {index, index % 2 == 1 && topics.chosen[1].empty() ? named.size() : index ^ 1};
}

}  // namespace rivio::dataset
