#include "dataset/io/volume.h"

#include <fmt/core.h>
#include <sys/stat.h>

#include <algorithm>
#include <map>
#include <mutex>
#include <system_error>

#include "common/text/strings.h"
#include "dataset/input_limits.h"
#include "dataset/io/disk_stream.h"
#include "dataset/io/file_kind.h"
#include "dataset/io/tar_volume.h"
#include "dataset/io/zip_volume.h"
#include "rivio/dataset/problem.h"

namespace rivio::dataset {
namespace {

class DiskVolume : public Volume {
 public:
  std::vector<FolderEntry> List(const std::filesystem::path& folder) const override {
    std::vector<FolderEntry> entries;
    std::error_code error;
    for (std::filesystem::directory_iterator it(folder.empty() ? "." : folder, error), end;
         !error && it != end; it.increment(error)) {
      std::string name = it->path().filename().string();
      std::error_code dangling;
      if (!IsLitter(name)) entries.push_back({std::move(name), it->is_directory(dangling)});
    }
    std::sort(entries.begin(), entries.end());
    return entries;
  }

  bool HasFile(const std::filesystem::path& file) const override {
    std::error_code error;
    return std::filesystem::is_regular_file(file, error);
  }

  std::unique_ptr<ByteStream> Open(const std::filesystem::path& file) const override {
    return std::make_unique<DiskStream>(file);
  }

  std::shared_ptr<const Volume> OpenArchive(const std::filesystem::path& file) const override {
    return KindOfFile(file) == FileKind::kTar ? OpenTarOnDisk(file) : OpenZipOnDisk(file);
  }

  std::string Describe(const std::filesystem::path& path) const override {
    return Printable(path.string());
  }

  std::string Identify(const std::filesystem::path& path) const override {
    std::error_code error;
    const std::filesystem::path real = std::filesystem::canonical(path, error);
    return (error ? path : real).string();
  }
};

}  // namespace

std::optional<std::span<uint8_t>> Volume::Read(const std::filesystem::path& file, size_t max_bytes,
                                               std::vector<uint8_t>& buffer) const {
  if (!HasFile(file)) return std::nullopt;
  const auto stream = Open(file);
  const auto room = RoomForFile(*this, file, stream->size_hint(), max_bytes, buffer);
  return room.first(stream->Read({reinterpret_cast<char*>(room.data()), room.size()}));
}

std::optional<Place> Place::Find(std::string_view name) const {
  std::optional<Place> found;
  for (const FolderEntry& entry : List()) {
    if (entry.name == name) return *this / name;
    if (Lower(entry.name) == name) found = *this / entry.name;
  }
  return found;
}

Place OnDisk(const std::filesystem::path& path) {
  return {std::make_shared<DiskVolume>(), path};
}

Place OpenSource(const SequenceSource& source) {
  Place place = OnDisk(source.path);
  if (!place.volume->HasFile(place.path)) return place;
  // A sequence and its ground truth share their archive, which may be slow to open.
  static std::mutex mutex;
  static std::map<std::string, std::weak_ptr<const Volume>> open_archives;
  const std::string key = StampOfFile(source.path) + source.Location();
  const std::lock_guard lock(mutex);
  std::shared_ptr<const Volume> zip = open_archives[key].lock();
  if (!zip) {
    zip = place.volume->OpenArchive(place.path);
    for (const std::string& inner : source.archives) zip = zip->OpenArchive(inner);
    open_archives[key] = zip;
  }
  return {zip, source.folder};
}

std::string StampOfFile(const std::filesystem::path& file) {
  struct stat status = {};
  if (stat(file.c_str(), &status) != 0) return "";
  // A copy may keep the date of modification, but nothing keeps that of the last change.
  return fmt::format("{} {} {} {}", file.filename().string(), status.st_size, status.st_ctim.tv_sec,
                     status.st_ctim.tv_nsec);
}

bool IsLitter(std::string_view name) {
  return name.starts_with('.') || name == "__MACOSX" || name == "$RECYCLE.BIN";
}

void ThrowMissingFile(const std::string& description) {
  throw DatasetError(description + ": no such file.",
                     "Check the path, and that the data was copied whole.");
}

std::span<uint8_t> RoomForFile(const Volume& volume, const std::filesystem::path& file,
                               uint64_t bytes, size_t max_bytes, std::vector<uint8_t>& buffer) {
  if (bytes > max_bytes) {
    throw DatasetError(fmt::format("{}: its {} MiB are over the limit of {} MiB.",
                                   volume.Describe(file), bytes / kMebibyte, max_bytes / kMebibyte),
                       "Is it the right file?");
  }
  if (buffer.size() < bytes) buffer.resize(bytes);
  return std::span(buffer).first(bytes);
}

}  // namespace rivio::dataset
