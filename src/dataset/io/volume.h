#pragma once

#include <cstdint>
#include <filesystem>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "dataset/io/byte_stream.h"
#include "rivio/dataset/source.h"

namespace rivio::dataset {

struct FolderEntry {
  std::string name;
  bool is_folder = false;

  bool operator<(const FolderEntry& other) const { return name < other.name; }
};

/// A read-only tree of files: the disk, a zip or a tar. It may be used from several threads at
/// once. Failures other than a missing file throw DatasetError.
class Volume : public std::enable_shared_from_this<Volume> {
 public:
  virtual ~Volume() = default;

  /// Sorted, and without hidden files and archivers' litter. Empty for a missing folder.
  virtual std::vector<FolderEntry> List(const std::filesystem::path& folder) const = 0;
  virtual bool HasFile(const std::filesystem::path& file) const = 0;
  /// Also throws for a missing file.
  virtual std::unique_ptr<ByteStream> Open(const std::filesystem::path& file) const = 0;
  /// Reads a whole file into the start of `buffer`, which only ever grows. Nothing if missing.
  virtual std::optional<std::span<uint8_t>> Read(const std::filesystem::path& file,
                                                 size_t max_bytes,
                                                 std::vector<uint8_t>& buffer) const;
  virtual std::shared_ptr<const Volume> OpenArchive(const std::filesystem::path& file) const = 0;
  /// False for an archive whose end is missing, or in which an entry's header is damaged.
  virtual bool is_whole() const { return true; }
  /// For messages.
  virtual std::string Describe(const std::filesystem::path& path) const = 0;
  /// The same for all paths that lead to one place, through whichever symbolic links.
  virtual std::string Identify(const std::filesystem::path& path) const = 0;
};

/// A file or folder in a volume.
struct Place {
  std::shared_ptr<const Volume> volume;
  std::filesystem::path path;

  Place operator/(const std::filesystem::path& name) const { return {volume, path / name}; }
  Place Parent() const { return {volume, path.parent_path()}; }
  std::string Describe() const { return volume->Describe(path); }
  std::unique_ptr<ByteStream> Open() const { return volume->Open(path); }
  std::vector<FolderEntry> List() const { return volume->List(path); }
  bool IsFile() const { return volume->HasFile(path); }

  /// The entry of this folder with that lower-case name, in whatever letter case it is stored.
  std::optional<Place> Find(std::string_view name) const;
};

Place OnDisk(const std::filesystem::path& path);

/// The folder that holds imu0.
Place OpenSource(const SequenceSource& source);

/// Its name, size and date. Empty if it is missing.
std::string StampOfFile(const std::filesystem::path& file);

/// Hidden files, `._*` and `__MACOSX`.
bool IsLitter(std::string_view name);

[[noreturn]] void ThrowMissingFile(const std::string& description);

/// The first `bytes` of `buffer`, grown if need be. Throws if the file is over `max_bytes`.
std::span<uint8_t> RoomForFile(const Volume& volume, const std::filesystem::path& file,
                               uint64_t bytes, size_t max_bytes, std::vector<uint8_t>& buffer);

}  // namespace rivio::dataset
