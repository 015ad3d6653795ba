#include "dataset/formats/bag/topic_choice.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <functional>

#include "common/text/strings.h"

namespace rivio::dataset {
namespace {

using Topics = std::vector<const Topic*>;
using TopicTest = std::function<bool(const Topic&)>;

Topics Where(const Topics& topics, const TopicTest& test) {
  Topics kept;
  for (const Topic* topic : topics) {
    if (test(*topic)) kept.push_back(topic);
  }
  return kept;
}

/// Those that pass, unless none does.
Topics Preferring(const Topics& topics, const TopicTest& test) {
  Topics kept = Where(topics, test);
  return kept.empty() ? topics : kept;
}

Topics OfKinds(const BagIndex& bag, std::initializer_list<MessageKind> kinds) {
  Topics topics;
  for (const Topic& topic : bag.topics) {
    const bool of_kind = std::find(kinds.begin(), kinds.end(), topic.kind) != kinds.end();
    if (of_kind && !topic.stamps_ns.empty()) topics.push_back(&topic);
  }
  std::sort(topics.begin(), topics.end(), [](auto* a, auto* b) { return a->name < b->name; });
  return topics;
}

std::string ListOfTopics(const Topics& topics) {
  constexpr size_t kMost = 20;
  std::string text;
  for (size_t i = 0; i < std::min(topics.size(), kMost); ++i)
    text += (i > 0 ? ", " : "") + topics[i]->name;
  if (topics.size() > kMost) text += fmt::format(" and {} more", topics.size() - kMost);
  return topics.empty() ? "none" : text;
}

/// A sentence on the topics of these kinds of which no message could be read.
std::string UnreadableOf(const BagIndex& bag, std::initializer_list<MessageKind> kinds) {
  Topics topics;
  for (const Topic& topic : bag.topics) {
    if (std::ranges::count(kinds, topic.kind) > 0 && topic.malformed > 0 &&
        topic.malformed == topic.messages)
      topics.push_back(&topic);
  }
  if (topics.empty()) return "";
  return fmt::format(
      " No message on {} can be read: they are not the standard {}, in ROS 1's form or as plain "
      "CDR.",
      ListOfTopics(topics), topics[0]->type);
}

/// The first slash does not count, and a raw image's name also finds its compressed form.
const Topic* Named(const Topics& topics, std::string_view name) {
  const auto bare = [](std::string_view text) {
    return text.substr(text.starts_with('/') ? 1 : 0);
  };
  for (const char* suffix : {"", "/compressed"}) {
    const std::string wanted = Printable(bare(name)) + suffix;
    for (const Topic* topic : topics) {
      if (bare(topic->name) == wanted) return topic;
    }
  }
  return nullptr;
}

/// The topics of one kind of sensor.
struct Candidates {
  const BagIndex& bag;
  Topics topics;
  std::string_view noun;   ///< As in "images".
  std::string unreadable;  ///< See UnreadableOf.

  const Topic& Given(const std::string& name) const {
    if (const Topic* topic = Named(topics, name)) return *topic;
    throw DatasetError(fmt::format("{}: it has no {} on the topic {}. Those that have some: {}.{}",
                                   bag.name, noun, Quoted(name), ListOfTopics(topics), unreadable),
                       "Name one of those; `rivio check` lists all topics.");
  }

  /// Null if neither the user nor the calibration names one that is there.
  const Topic* Declared(const std::string& given, const std::optional<std::string>& calibrated,
                        Warnings& warnings) const {
    if (!given.empty()) return &Given(given);
    if (!calibrated) return nullptr;
    const Topic* topic = Named(topics, *calibrated);
    if (topic == nullptr && !topics.empty()) {
      warnings.push_back(
          {fmt::format("{}: it has no {} on {}, which the calibration names.", bag.name, noun,
                       Quoted(*calibrated)),
           "Check that the calibration is this rig's, and name the topic with --topics."});
    }
    return topic;
  }

  [[noreturn]] void Refuse(const Topics& left, std::string_view example) const {
    if (left.empty()) {
      throw DatasetError(fmt::format("{}: it has no {}.{}", bag.name, noun, unreadable),
                         "`rivio check` lists its topics. If they were recorded to several bags, "
                         "merge those.");
    }
    throw DatasetError(
        fmt::format("{}: several topics have {}: {}.", bag.name, noun, ListOfTopics(left)),
        fmt::format("Choose with --topics {}.", example));
  }
};

Candidates CandidatesOf(const BagIndex& bag, std::initializer_list<MessageKind> kinds,
                        std::string_view noun) {
  return {bag, OfKinds(bag, kinds), noun, UnreadableOf(bag, kinds)};
}

bool IsDepth(const Topic& topic) {
  const std::string name = Lower(topic.name);
  const std::string encoding = Lower(topic.encoding);
  if (Contains(encoding, "fc") || Contains(encoding, "depth")) return true;
  const bool eight_bit = Contains(encoding, "8");
  return !eight_bit && (Contains(name, "depth") || Contains(name, "disparity"));
}

/// The topic whose name is that of `first` with a later camera's number or side.
const Topic* PartnerOf(const Topic& first, const Topics& topics) {
  constexpr std::array<std::array<std::string_view, 2>, 4> kPairs = {
      {{"0", "1"}, {"1", "2"}, {"left", "right"}, {"Left", "Right"}}};
  for (const auto& [from, to] : kPairs) {
    std::string everywhere = first.name;
    ReplaceAll(everywhere, from, to);
    for (size_t at = first.name.find(from); at != std::string::npos;
         at = first.name.find(from, at + 1)) {
      if (const Topic* topic = Named(topics, std::string(first.name).replace(at, from.size(), to)))
        return topic;
      if (const Topic* topic = Named(topics, everywhere)) return topic;
    }
  }
  return nullptr;
}

bool HasAnyReading(const Topic& topic, size_t first) {
  return std::any_of(topic.values.begin(), topic.values.end(),
                     [&](const MessageValues& values) { return HasReading(values, first); });
}

Candidates Trajectories(const BagIndex& bag) {
  using enum MessageKind;
  Candidates poses = CandidatesOf(
      bag, {kPose, kEstimatedPose, kOdometry, kTransform, kTransformList, kPoint, kSatelliteFix},
      "poses");
  std::erase_if(poses.topics,
                [](const Topic* topic) { return Contains(topic->name, "tf_static:"); });
  return poses;
}

bool IsOfferedUnasked(const Topic& topic) {
  return !topic.is_frame_pair && topic.kind != MessageKind::kSatelliteFix;
}

/// "/tf" stands for its pair of frames, if it has only one.
const Topic& GivenTrajectory(const Candidates& poses, const std::string& name) {
  const Topics pairs =
      Where(poses.topics, [&](const Topic& topic) { return topic.name.starts_with(name + ":"); });
  return pairs.size() == 1 ? *pairs[0] : poses.Given(name);
}

}  // namespace

bool HasReading(const MessageValues& values, size_t first) {
  const double size =
      std::abs(values[first]) + std::abs(values[first + 1]) + std::abs(values[first + 2]);
  return size > 0 && std::isfinite(size);
}

std::array<const Topic*, kMaxCameras> ChooseCameras(const BagIndex& bag, const TopicChoice& given,
                                                    const CalibrationTopics& calibrated,
                                                    Warnings& warnings) {
  const Candidates images =
      CandidatesOf(bag, {MessageKind::kImage, MessageKind::kCompressedImage}, "camera images");
  const Topic* first = images.Declared(given.cam0, calibrated.cameras[0], warnings);
  const Topic* second = images.Declared(given.cam1, calibrated.cameras[1], warnings);
  if (first != nullptr && first == second && !given.cam1.empty()) {
    throw DatasetError(bag.Describe(*first) + ": it is named for both cameras.", "Mend --topics.");
  }
  if (first == second) second = nullptr;
  Topics cameras = Where(images.topics, [&](const Topic& topic) {
    constexpr std::string_view kSuffix = "/compressed";
    const bool copy =
        topic.name.ends_with(kSuffix) &&
        Named(images.topics, topic.name.substr(0, topic.name.size() - kSuffix.size())) != &topic;
    return &topic != second && !copy && !IsDepth(topic);
  });
  // By convention that encoding is depth, but thermal cameras use it too.
  cameras =
      Preferring(cameras, [](const Topic& topic) { return !Contains(topic.encoding, "16UC1"); });
  if (first == nullptr) {
    const bool pair =
        cameras.size() == 2 && second == nullptr && PartnerOf(*cameras[0], cameras) == cameras[1];
    if (cameras.size() != 1 && !pair)
      images.Refuse(cameras, "cam0=TOPIC, and cam1=TOPIC for stereo");
    first = cameras[0];
  }
  if (second == nullptr && given.cam0.empty()) second = PartnerOf(*first, cameras);
  return {first, second};
}

ImuTopics ChooseImu(const BagIndex& bag, const TopicChoice& given,
                    const CalibrationTopics& calibrated, Warnings& warnings) {
  const Candidates imus = CandidatesOf(bag, {MessageKind::kImu}, "IMU readings");
  if (!given.gyro.empty() || !given.accel.empty()) {
    const auto topic = [&](const std::string& own) {
      if (!own.empty() || !given.imu.empty()) return &imus.Given(own.empty() ? given.imu : own);
      throw DatasetError("--topics names only one of gyro and accel.", "Name both, or imu.");
    };
    return {topic(given.gyro), topic(given.accel)};
  }
  if (const Topic* topic = imus.Declared(given.imu, calibrated.imu, warnings))
    return {topic, topic};
  const Topics gyros =
      Where(imus.topics, [](const Topic& topic) { return HasAnyReading(topic, kGyroValues); });
  const auto has_accel = [](const Topic& topic) { return HasAnyReading(topic, kAccelValues); };
  const Topics accels = Where(imus.topics, has_accel);
  if (Where(gyros, has_accel).empty() && gyros.size() == 1 && accels.size() == 1)
    return {gyros[0], accels[0]};
  const Topics whole = Preferring(imus.topics, [&](const Topic& topic) {
    return has_accel(topic) && HasAnyReading(topic, kGyroValues);
  });
  if (whole.size() != 1) imus.Refuse(whole, "imu=TOPIC, or gyro=TOPIC,accel=TOPIC");
  return {whole[0], whole[0]};
}

const Topic* ChooseGroundTruth(const BagIndex& bag, const std::string& given, Warnings& warnings) {
  const Candidates poses = Trajectories(bag);
  if (!given.empty()) return &GivenTrajectory(poses, given);
  const Topics all = Where(poses.topics, IsOfferedUnasked);
  constexpr const char* kCure = "Choose with --topics groundtruth=TOPIC.";
  for (const char* word : {"groundtruth", "/gt/", "/gt_", "mocap", "vicon", "optitrack", "vrpn",
                           "qualisys", "leica"}) {
    const Topics named = Where(all, [&](const Topic& topic) {
      return Contains(Keyword(topic.name), word) || Contains("/" + Lower(topic.name) + "/", word);
    });
    if (named.size() == 1) return named[0];
    if (named.size() > 1) break;
  }
  if (!poses.unreadable.empty())
    warnings.push_back({bag.name + ":" + poses.unreadable, "Write them again as that type."});
  if (all.empty()) return nullptr;
  // Any other poses are most likely some estimator's own.
  warnings.push_back({fmt::format("{}: no one topic is clearly ground truth; these have poses: {}.",
                                  bag.name, ListOfTopics(all)),
                      kCure});
  return nullptr;
}

const Topic& ChooseTrajectory(const BagIndex& bag, const std::string& given) {
  const Candidates poses = Trajectories(bag);
  if (!given.empty()) return GivenTrajectory(poses, given);
  const Topics topics = Preferring(poses.topics, IsOfferedUnasked);
  if (topics.size() == 1) return *topics[0];
  throw DatasetError(fmt::format("{}: the topics with poses are: {}.{}", bag.name,
                                 ListOfTopics(poses.topics), poses.unreadable),
                     "Name one, as in FILE:TOPIC.");
}

}  // namespace rivio::dataset
