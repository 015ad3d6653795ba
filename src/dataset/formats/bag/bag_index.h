#pragma once

#include <deque>
#include <filesystem>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "dataset/formats/bag/messages.h"

namespace rivio::dataset {

struct ImagePlace {
  size_t file = 0;
  MessagePlace message;
};

/// All that is kept of a topic, in the order of recording. Each pair of frames on /tf is a topic
/// of its own too, named as in "/tf:map.base_link".
struct Topic {
  std::string name;  ///< Printable.
  std::string type;
  MessageKind kind = MessageKind::kOther;
  Serialisation serialisation = Serialisation::kOther;
  size_t messages = 0;
  size_t malformed = 0;
  bool is_frame_pair = false;
  /// A pair of frames whose later transforms there was no room for.
  bool overflowed = false;

  // Of the first message.
  std::string frame;
  std::string child_frame;
  std::string encoding;
  std::optional<CameraInfo> camera_info;

  /// The headers' stamps; or, if every one of those is zero, the times of arrival.
  std::deque<int64_t> stamps_ns;
  bool stamped_on_arrival = true;
  std::deque<MessageValues> values;
  bool has_covariances = false;
  std::deque<PoseCovariance> covariances;  ///< One for each of `values`, if ScanBag was asked.
  std::deque<ImagePlace> images;
};

/// What one pass over a recording's files finds: everything but the pixels.
struct BagIndex {
  std::string name;
  std::vector<std::unique_ptr<Container>> files;
  std::deque<Topic> topics;
  Warnings warnings;

  /// As in "flight.bag:/imu0".
  std::string Describe(const Topic& topic) const { return name + ":" + topic.name; }
  /// Warns of malformed messages, and of stamps that are times of arrival.
  void WarnOfFaults(const Topic& topic, Warnings& found) const;
};

/// Reading a packed bag is slow, so whoever opens the same files again shares the result.
/// Throws DatasetError.
std::shared_ptr<const BagIndex> OpenBagIndex(const std::string& name,
                                             std::span<const std::filesystem::path> files);
/// Always reads the files. Covariances are large, so it keeps only those of the topic that is
/// named.
BagIndex ScanBag(const std::string& name, std::span<const std::filesystem::path> files,
                 const std::string& with_covariances = {});

}  // namespace rivio::dataset
