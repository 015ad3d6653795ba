#include "dataset/io/file_kind.h"

#include <fmt/core.h>

#include <array>

#include "common/text/strings.h"
#include "dataset/io/volume.h"

namespace rivio::dataset {
namespace {

std::string StartOfFile(const std::filesystem::path& file) {
  const Place place = OnDisk(file);
  if (!place.volume->HasFile(file)) return "";
  std::string start(512, '\0');
  try {
    start.resize(place.Open()->Read(start));
  } catch (const DatasetError&) {
    start.clear();
  }
  return start;
}

bool HasMagic(std::string_view start, size_t offset, std::string_view magic) {
  return start.size() >= offset && start.substr(offset).starts_with(magic);
}

}  // namespace

FileKind KindOfFile(const std::filesystem::path& file) {
  const std::string start = StartOfFile(file);
  if (HasMagic(start, 0, "#ROSBAG V2.0\n")) return FileKind::kRosBag;
  if (HasMagic(start, 0, "\x89MCAP0\r\n")) return FileKind::kMcap;
  if (HasMagic(start, 0, "SQLite format 3")) return FileKind::kSqlite;
  if (HasMagic(start, 257, "ustar")) return FileKind::kTar;
  return HasMagic(start, 0, "PK") ? FileKind::kZip : FileKind::kOther;
}

std::optional<Problem> ExplainForeignFile(const std::filesystem::path& file) {
  struct ForeignKind {
    size_t offset;
    std::string_view magic;
    const char* what;
    const char* cure;
  };
  constexpr const char* kVideo =
      "Write its frames as cam0/TIMESTAMP.png, put imu0.csv beside cam0, and give that folder.";
  constexpr const char* kUnpack = "Unpack it, and give the folder.";
  static constexpr std::array<ForeignKind, 17> kKinds = {{
      {4, "ftyp", "a video", kVideo},
      {4, "moov", "a video", kVideo},
      {8, "AVI ", "a video", kVideo},
      {0, "\x1A\x45\xDF\xA3", "a video", kVideo},
      {0, "\x1F\x8B", "compressed with gzip", "Run gunzip on it, and give the result."},
      {0, "BZh", "compressed with bzip2", "Run bunzip2 on it, and give the result."},
      {0, "\xFD\x37zXZ", "compressed with xz", "Run unxz on it, and give the result."},
      {0, "\x28\xB5\x2F\xFD", "compressed with zstd", "Run unzstd on it, and give the result."},
      {0, "\x04\x22\x4D\x18", "compressed with lz4", "Run unlz4 on it, and give the result."},
      {0, "7z\xBC\xAF", "a 7-Zip archive", kUnpack},
      {0, "Rar!", "a RAR archive", kUnpack},
      {0, "#ROSRECORD", "a ROS bag older than version 2.0", "Rewrite it with `rosbag fix`."},
      {0, "#ROSBAG V1", "a ROS bag older than version 2.0", "Rewrite it with `rosbag fix`."},
      {0, "\x89HDF", "in the HDF5 format", kVideo},
      {0, "\x89PNG", "a single image", "Give the folder that holds cam0 and the IMU log."},
      {0, "\xFF\xD8\xFF", "a single image", "Give the folder that holds cam0 and the IMU log."},
      {0, "version https://git-lfs", "a Git LFS pointer to data that was not fetched",
       "Run `git lfs pull`."},
  }};
  const std::string start = StartOfFile(file);
  for (const ForeignKind& kind : kKinds) {
    if (!HasMagic(start, kind.offset, kind.magic)) continue;
    return Problem{fmt::format("{}: the file is {}, which rivio does not read.",
                               Printable(file.string()), kind.what),
                   kind.cure};
  }
  return std::nullopt;
}

bool HasVideoExtension(std::string_view name) {
  const std::string lower = Lower(name);
  for (const std::string_view extension : {".mp4", ".mov", ".avi", ".mkv", ".webm", ".m4v"}) {
    if (lower.ends_with(extension)) return true;
  }
  return false;
}

}  // namespace rivio::dataset
