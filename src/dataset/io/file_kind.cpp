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

}  // namespace

const FileSignature* RecogniseFile(std::string_view start) {
  using namespace std::string_view_literals;
  constexpr const char* kVideo =
      "Write its frames as cam0/TIMESTAMP.png, put imu0.csv beside cam0, and give that folder.";
  constexpr const char* kUnpack = "Unpack it, and give the folder.";
  constexpr const char* kGiveFolder = "Give the folder that holds cam0 and the IMU log.";
  constexpr const char* kOldBag = "Rewrite it with `rosbag fix`.";
  // None may fit the title of a table by chance.
  static constexpr auto kSignatures = std::to_array<FileSignature>({
      {0, "#ROSBAG V2.0\n", "a ROS bag", "", FileKind::kRosBag},
      {0, "\x89MCAP0\r\n", "an MCAP file", "", FileKind::kMcap},
      {0, "SQLite format 3", "an SQLite database", "", FileKind::kSqlite},
      {257, "ustar\0"sv, "a tar", "", FileKind::kTar},
      {257, "ustar  \0"sv, "a tar", "", FileKind::kTar},
      {0, "PK\x03\x04", "a zip or a spreadsheet's workbook", "", FileKind::kZip},
      {0, "PK\x05\x06", "an empty zip", "", FileKind::kZip},
      {4, "ftyp", "a video", kVideo},
      {4, "moov\0"sv, "a video", kVideo},
      {8, "AVI LIST", "a video", kVideo},
      {0, "\x1A\x45\xDF\xA3", "a video", kVideo},
      {0, "\x1F\x8B", "compressed with gzip", "Run gunzip on it, and give the result."},
      {4, "1AY&SY", "compressed with bzip2", "Run bunzip2 on it, and give the result."},
      {0, "\xFD\x37zXZ", "compressed with xz", "Run unxz on it, and give the result."},
      {0, "\x28\xB5\x2F\xFD", "compressed with zstd", "Run unzstd on it, and give the result."},
      {0, "\x04\x22\x4D\x18", "compressed with lz4", "Run unlz4 on it, and give the result."},
      {0, "7z\xBC\xAF", "a 7-Zip archive", kUnpack},
      {0, "Rar!\x1A", "a RAR archive", kUnpack},
      {0, "#ROSRECORD", "a ROS bag older than version 2.0", kOldBag},
      {0, "#ROSBAG V1", "a ROS bag older than version 2.0", kOldBag},
      {0, "\x89HDF", "in the HDF5 format", kVideo},
      {0, "\x89PNG", "a single image", kGiveFolder},
      {0, "\xFF\xD8\xFF", "a single image", kGiveFolder},
      {0, "\xD0\xCF\x11\xE0", "a spreadsheet's workbook", kGiveFolder},
      {0, "\xFF\xFE\0\0"sv, "UTF-32 text", kGiveFolder},
      {0, "\0\0\xFE\xFF"sv, "UTF-32 text", kGiveFolder},
      {0, "version https://git-lfs", "a Git LFS pointer to data that was not fetched",
       "Run `git lfs pull`."},
  });
  for (const FileSignature& signature : kSignatures) {
    if (start.size() > signature.offset &&
        start.substr(signature.offset).starts_with(signature.magic)) {
      return &signature;
    }
  }
  return nullptr;
}

FileKind KindOfFile(const std::filesystem::path& file) {
  const FileSignature* signature = RecogniseFile(StartOfFile(file));
  return signature != nullptr ? signature->kind : FileKind::kOther;
}

std::optional<Problem> ExplainForeignFile(const std::filesystem::path& file) {
  const FileSignature* signature = RecogniseFile(StartOfFile(file));
  if (signature == nullptr || signature->kind != FileKind::kOther) return std::nullopt;
  return Problem{fmt::format("{}: the file is {}, which rivio does not read.",
                             Printable(file.string()), signature->what),
                 signature->cure};
}

bool HasVideoExtension(std::string_view name) {
  const std::string lower = Lower(name);
  for (const std::string_view extension : {".mp4", ".mov", ".avi", ".mkv", ".webm", ".m4v"}) {
    if (lower.ends_with(extension)) return true;
  }
  return false;
}

}  // namespace rivio::dataset
