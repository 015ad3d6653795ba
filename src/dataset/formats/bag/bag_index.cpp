#include "dataset/formats/bag/bag_index.h"

#include <fmt/core.h>

#include <map>
#include <mutex>

#include "common/text/display.h"
#include "common/text/strings.h"
#include "dataset/formats/bag/byte_reader.h"
#include "dataset/input_limits.h"
#include "dataset/io/volume.h"

namespace rivio::dataset {
namespace {

/// ROS 1 allows a slash before a frame's name, and ROS 2 does not.
std::string FrameName(std::string_view frame) {
  return Printable(frame.substr(frame.starts_with('/') ? 1 : 0, kMaxBagNameBytes));
}

[[noreturn]] void RefuseMessageCount(const std::string& name) {
  ThrowBagLimit(name, fmt::format("it has more images, IMU readings and poses than the limit of {}",
                                  kMaxBagMessages));
}

/// Counts what BagIndexer would keep, several times as fast and in no memory.
class MessageCounter : public MessageSink {
 public:
  explicit MessageCounter(std::string name) : name_(std::move(name)) {}

  size_t AddChannel(const Channel& channel) override {
    const MessageKind kind = KindOfChannel(channel);
    const bool is_kept = kind != MessageKind::kOther && kind != MessageKind::kCameraInfo &&
                         kind != MessageKind::kTransformList;
    return is_kept ? 1 : 0;
  }
  size_t BytesWanted(size_t /*channel*/) const override { return 0; }
  void AddMessage(size_t channel, int64_t /*arrival_ns*/, ByteSpan /*start*/,
                  const MessagePlace& /*place*/) override {
    count_ += channel;
    if (count_ > kMaxBagMessages) RefuseMessageCount(name_);
  }

 private:
  std::string name_;
  size_t count_ = 0;
};

class BagIndexer : public MessageSink {
 public:
  BagIndexer(BagIndex& index, std::span<const std::filesystem::path> files,
             const std::string& with_covariances)
      : index_(index), files_(files), with_covariances_(with_covariances) {}

  size_t AddChannel(const Channel& channel) override {
    const std::optional<size_t> number = TopicFor(channel);
    if (number) return *number;
    ThrowBagLimit(index_.name,
                  fmt::format("it has more topics than the limit of {}", kMaxBagTopics));
  }

  size_t BytesWanted(size_t channel) const override {
    const MessageKind kind = index_.topics[channel].kind;
    if (kind == MessageKind::kOther) return 0;
    return kind == MessageKind::kTransformList ? kMebibyte : 2048;
  }

  void AddMessage(size_t channel, int64_t arrival_ns, ByteSpan start,
                  const MessagePlace& place) override {
    Topic& topic = index_.topics[channel];
    ++topic.messages;
    if (topic.kind == MessageKind::kOther || topic.camera_info) return;
    // Throwing is slow, and a topic that fails this often is not what its type says.
    constexpr size_t kHopeless = 10'000;
    try {
      summaries_.clear();
      if (topic.malformed < kHopeless)
        Summarise(topic.kind, topic.serialisation, start, summaries_);
    } catch (const MalformedRecord&) {
      summaries_.clear();
    }
    if (topic.kind == MessageKind::kTransformList) {
      for (const MessageSummary& transform : summaries_) AddTransform(topic, transform, arrival_ns);
    }
    if (summaries_.empty()) ++topic.malformed;
    if (summaries_.empty() || topic.kind == MessageKind::kTransformList) return;
    Count(place);
    Keep(summaries_[0], arrival_ns, topic);
    if (topic.kind == MessageKind::kImage || topic.kind == MessageKind::kCompressedImage) {
      topic.images.push_back({index_.files.size() - 1, place});
    } else {
      topic.values.push_back(summaries_[0].values);
      const std::optional<PoseCovariance>& covariance = summaries_[0].covariance;
      topic.has_covariances |= covariance.has_value();
      if (topic.name == with_covariances_)
        topic.covariances.push_back(covariance.value_or(PoseCovariance()));
    }
  }

 private:
  /// A flood of small messages is counted ahead, so that too many are refused at once. A bag of
  /// mostly images would be slow to read twice, and is far from the limit.
  void Count(const MessagePlace& place) {
    constexpr size_t kFloodMessages = 100'000;
    constexpr uint64_t kSmallMessageBytes = 1024;
    kept_bytes_ += place.size;
    if (++kept_messages_ > kMaxBagMessages) RefuseMessageCount(index_.name);
    if (kept_messages_ != kFloodMessages || kept_bytes_ > kFloodMessages * kSmallMessageBytes)
      return;
    MessageCounter counter(index_.name);
    Warnings given_on_indexing;
    for (const std::filesystem::path& file : files_) {
      if (DiskStream(file).size_hint() > 0) OpenContainer(file)->Scan(counter, given_on_indexing);
    }
  }

  std::optional<size_t> TopicFor(const Channel& channel) {
    const std::string name = Printable(channel.topic.substr(0, kMaxBagNameBytes));
    const std::string type = Printable(channel.type.substr(0, kMaxBagNameBytes));
    const std::string key =
        fmt::format("{}\n{}\n{}", name, type, static_cast<int>(channel.serialisation));
    if (const auto known = numbers_.find(key); known != numbers_.end()) return known->second;
    if (index_.topics.size() == kMaxBagTopics) return std::nullopt;
    Topic& topic = index_.topics.emplace_back();
    topic.name = name;
    topic.type = type;
    topic.kind = KindOfChannel(channel);
    topic.serialisation = channel.serialisation;
    return numbers_[key] = index_.topics.size() - 1;
  }

  static void Keep(const MessageSummary& summary, int64_t arrival_ns, Topic& topic) {
    if (topic.stamps_ns.empty()) {
      topic.frame = FrameName(summary.frame);
      topic.child_frame = FrameName(summary.child_frame);
      topic.encoding = Printable(summary.encoding);
      topic.camera_info = summary.camera_info;
    }
    if (topic.stamped_on_arrival && summary.stamp_ns != 0) {
      topic.stamped_on_arrival = false;
      std::fill(topic.stamps_ns.begin(), topic.stamps_ns.end(), 0);
    }
    topic.stamps_ns.push_back(topic.stamped_on_arrival ? arrival_ns : summary.stamp_ns);
  }

  /// Few runs need any of a robot's many transforms, so too many of them refuse no bag.
  void AddTransform(const Topic& list, const MessageSummary& transform, int64_t arrival_ns) {
    const std::string name = fmt::format("{}:{}.{}", list.name, FrameName(transform.frame),
                                         FrameName(transform.child_frame));
    const auto number = TopicFor({name, "geometry_msgs/TransformStamped", list.serialisation});
    if (!number) return;
    Topic& pair = index_.topics[*number];
    pair.is_frame_pair = true;
    ++pair.messages;
    pair.overflowed |= ++kept_transforms_ > kMaxBagTransforms && !pair.values.empty();
    if (pair.overflowed) return;
    Keep(transform, arrival_ns, pair);
    pair.values.push_back(transform.values);
  }

  BagIndex& index_;
  std::span<const std::filesystem::path> files_;
  const std::string& with_covariances_;
  std::map<std::string, size_t> numbers_;
  std::vector<MessageSummary> summaries_;
  size_t kept_messages_ = 0;
  uint64_t kept_bytes_ = 0;
  size_t kept_transforms_ = 0;
};

}  // namespace

void BagIndex::WarnOfFaults(const Topic& topic, Warnings& found) const {
  if (topic.malformed > 0) {
    found.push_back({fmt::format("{}: skipped {}.", Describe(topic),
                                 CountOf(topic.malformed, "malformed message")),
                     fmt::format("Is it the standard {}?", topic.type)});
  }
  if (topic.stamped_on_arrival && topic.stamps_ns.size() > 1) {
    found.push_back(
        {Describe(topic) + ": every header's stamp is zero, so the times of arrival are used.",
         "Have the driver stamp each message with the time of its measurement."});
  }
}

BagIndex ScanBag(const std::string& name, std::span<const std::filesystem::path> files,
                 const std::string& with_covariances) {
  BagIndex index;
  index.name = name;
  BagIndexer indexer(index, files, with_covariances);
  for (const std::filesystem::path& file : files) {
    // A crash just after a split leaves the last part empty.
    if (!index.files.empty() && DiskStream(file).size_hint() == 0) {
      index.warnings.push_back(
          {Printable(file.string()) + ": this part is empty.", "Was the recording cut short?"});
      continue;
    }
    index.files.emplace_back(OpenContainer(file))->Scan(indexer, index.warnings);
  }
  return index;
}

std::shared_ptr<const BagIndex> OpenBagIndex(const std::string& name,
                                             std::span<const std::filesystem::path> files) {
  struct Slot {
    std::mutex mutex;
    std::weak_ptr<const BagIndex> index;
  };
  static std::mutex mutex;
  static std::map<std::string, Slot> slots;
  // A command often lets go of a bag just before it opens it again.
  static std::shared_ptr<const BagIndex> newest;
  std::string key = name;
  for (const std::filesystem::path& file : files)
    key += "\n" + StampOfFile(file) + StampOfFile(file.string() + "-wal");
  std::unique_lock all_slots(mutex);
  Slot& slot = slots[key];
  all_slots.unlock();

  const std::lock_guard lock(slot.mutex);
  std::shared_ptr<const BagIndex> index = slot.index.lock();
  if (!index) slot.index = index = std::make_shared<BagIndex>(ScanBag(name, files));
  all_slots.lock();
  newest = index;
  return index;
}

}  // namespace rivio::dataset
