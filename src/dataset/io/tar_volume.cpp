#include "dataset/io/tar_volume.h"

#include <archive.h>
#include <archive_entry.h>
#include <fmt/core.h>

#include <new>

#include "common/text/strings.h"
#include "dataset/input_limits.h"
#include "dataset/io/archive_volume.h"
#include "dataset/io/disk_stream.h"
#include "rivio/dataset/problem.h"

namespace rivio::dataset {
namespace {

/// Where a file's bytes lie in a tar.
struct TarExtent {
  uint64_t offset = 0;
  uint64_t size = 0;
  bool sparse = false;
};

/// Calls `visit` with each entry that is whole, and returns whether the archive is.
template <typename Visit>
bool WalkTar(const std::filesystem::path& file, Visit visit) {
  constexpr int64_t kBlockBytes = 512;
  const auto file_bytes = static_cast<int64_t>(DiskStream(file).size_hint());
  const std::unique_ptr<archive, int (*)(archive*)> tar(archive_read_new(), &archive_read_free);
  if (!tar) throw std::bad_alloc();
  archive_read_support_format_tar(tar.get());
  // Or a zeroed header would pass for the end.
  archive_read_set_format_option(tar.get(), "tar", "read_concatenated_archives", "1");
  if (archive_read_open_filename(tar.get(), file.c_str(), 0) != ARCHIVE_OK) return false;
  for (bool damaged = false;;) {
    archive_entry* entry = nullptr;
    const int status = archive_read_next_header(tar.get(), &entry);
    if (status == ARCHIVE_EOF) {
      const bool has_end_mark = archive_read_header_position(tar.get()) + kBlockBytes <= file_bytes;
      return !damaged && has_end_mark;
    }
    if (status == ARCHIVE_RETRY) {
      damaged = true;
      continue;
    }
    if (status < ARCHIVE_WARN) return false;
    const int64_t offset = archive_filter_bytes(tar.get(), 0);
    const int64_t size = archive_entry_size(entry);
    const bool sparse = archive_entry_sparse_count(entry) > 0;
    if (size < 0 || (!sparse && size > file_bytes - offset)) return false;
    visit(entry, TarExtent{static_cast<uint64_t>(offset), static_cast<uint64_t>(size), sparse});
  }
}

/// libarchive finds the files, which are then read in place, by any number of threads.
class TarVolume : public ArchiveVolume {
 public:
  explicit TarVolume(std::filesystem::path file)
      : ArchiveVolume(Printable(file.string())), file_(std::move(file)) {
    // Counting is quick and holds nothing, so too many are refused before any is kept.
    WalkTar(file_, [&, count = uint64_t{0}](archive_entry*, const TarExtent&) mutable {
      if (++count <= kMaxArchiveEntries) return;
      throw DatasetError(
          fmt::format("{}: it has more entries than the limit of {}.", name(), kMaxArchiveEntries),
          "If you trust the archive, unpack it and give the folder.");
    });
    whole_ =
        WalkTar(file_, [&](archive_entry* entry, const TarExtent& extent) { Add(entry, extent); });
  }

  bool is_whole() const override { return whole_; }

  std::unique_ptr<ByteStream> Open(const std::filesystem::path& file) const override {
    const TarExtent& extent = extents_[IndexOf(file)];
    if (extent.sparse) {
      throw DatasetError(Describe(file) + ": it is stored as a sparse file, which is not read.",
                         "Unpack the tar, and give the folder.");
    }
    return std::make_unique<DiskStream>(file_, Describe(file), extent.offset, extent.size);
  }

  std::shared_ptr<const Volume> OpenArchive(const std::filesystem::path& file) const override {
    throw DatasetError(Describe(file) + ": an archive within a tar is not read.",
                       "Unpack the tar, and give the folder.");
  }

 private:
  void Add(archive_entry* entry, const TarExtent& extent) {
    const char* path = archive_entry_pathname(entry);
    if (path == nullptr) return;
    if (const char* original = archive_entry_hardlink(entry)) {
      AddHardLink(path, original);
    } else if (const char* target = archive_entry_symlink(entry)) {
      AddSymbolicLink(path, target);
    } else if (archive_entry_filetype(entry) == AE_IFREG) {
      AddEntry(path, extents_.size());
      extents_.push_back(extent);
    }
  }

  std::filesystem::path file_;
  std::vector<TarExtent> extents_;
  bool whole_ = false;
};

}  // namespace

std::shared_ptr<const Volume> OpenTarOnDisk(const std::filesystem::path& file) {
  return std::make_shared<TarVolume>(file);
}

}  // namespace rivio::dataset
