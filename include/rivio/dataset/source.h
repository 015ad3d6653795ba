#pragma once

#include <filesystem>
#include <string>
#include <vector>

namespace rivio {

/// Where a sequence is. It holds nothing open.
struct SequenceSource {
  /// The folder's or archive's name, with parent names joined by '/' only where two would clash.
  /// It is valid UTF-8, but otherwise the user's text: never use it as a path as it stands.
  std::string name;
  std::filesystem::path path;         ///< On disk: the folder that holds imu0, an archive or a bag.
  std::vector<std::string> archives;  ///< Zips within that zip, outermost first.
  std::string folder;                 ///< The folder that holds imu0, in the innermost archive.
  /// Of a bag, its parts in order. `path` is then the first of them, or their ROS 2 folder.
  std::vector<std::filesystem::path> bag_files = {};
  /// `name` with the bytes that the disk has, where it escapes some. For paths such as
  /// "truth/{sequence}.csv".
  std::string unescaped_name = {};

  /// For messages, as in "vicon_room2.zip/vicon_room2/V2_01_easy.zip/mav0".
  std::string Location() const;
};

/// Each path is a sequence, its mav0, a zip, a tar, a bag, or a folder or archive holding many.
/// Returns them in the order of the paths, sorted within each, with unique names; one reached twice
/// is listed once, and so is one that lies both packed and unpacked.
/// A damaged zip beside other sequences is listed, and fails when it is opened.
/// Throws InputError for a path that is missing or holds no sequence.
std::vector<SequenceSource> FindSequences(const std::vector<std::filesystem::path>& paths);

struct TopicSummary {
  std::string name;
  std::string type;
  size_t messages = 0;
};

/// The topics of a bag, sorted; empty for any other sequence. Throws InputError.
std::vector<TopicSummary> ListTopics(const SequenceSource& source);

}  // namespace rivio
