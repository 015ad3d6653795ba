#include "dataset/io/zip_volume.h"

#include <fmt/core.h>
#include <libdeflate.h>
#include <sys/stat.h>
#include <zip.h>

#include <algorithm>
#include <array>
#include <cstdio>
#include <cstring>
#include <map>
#include <mutex>
#include <string>

#include "common/text/strings.h"
#include "dataset/input_limits.h"
#include "dataset/io/archive_volume.h"
#include "dataset/io/inflate.h"
#include "dataset/io/seekable_inflater.h"
#include "rivio/dataset/problem.h"

namespace rivio::dataset {
namespace {

struct InnerZipState {
  ReadAt read;
  uint64_t size = 0;
  uint64_t position = 0;
  zip_error_t error = {};
};

zip_int64_t FailInnerZip(InnerZipState& state, int code) {
  zip_error_set(&state.error, code, 0);
  return -1;
}

zip_int64_t ReadInnerZip(InnerZipState& state, void* data, uint64_t length) {
  const size_t count = std::min(length, state.size - state.position);
  try {
    if (state.read(state.position, {static_cast<char*>(data), count}) != count) {
      return FailInnerZip(state, ZIP_ER_READ);
    }
  } catch (const std::bad_alloc&) {
    return FailInnerZip(state, ZIP_ER_MEMORY);  // No exception may pass through libzip.
  }
  state.position += count;
  return static_cast<zip_int64_t>(count);
}

zip_int64_t ServeInnerZip(void* owned, void* data, zip_uint64_t length, zip_source_cmd_t command) {
  auto& state = *static_cast<InnerZipState*>(owned);
  switch (command) {
    case ZIP_SOURCE_OPEN:
      state.position = 0;
      return 0;
    case ZIP_SOURCE_READ:
      return ReadInnerZip(state, data, length);
    case ZIP_SOURCE_SEEK: {
      const zip_int64_t position =
          zip_source_seek_compute_offset(state.position, state.size, data, length, &state.error);
      if (position < 0) return -1;
      state.position = static_cast<uint64_t>(position);
      return 0;
    }
    case ZIP_SOURCE_TELL:
      return static_cast<zip_int64_t>(state.position);
    case ZIP_SOURCE_STAT: {
      auto* status = static_cast<zip_stat_t*>(data);
      status->size = state.size;
      status->valid |= ZIP_STAT_SIZE;
      return sizeof(zip_stat_t);
    }
    case ZIP_SOURCE_ERROR:
      return zip_error_to_data(&state.error, data, length);
    case ZIP_SOURCE_SUPPORTS:
      return ZIP_SOURCE_SUPPORTS_SEEKABLE;
    case ZIP_SOURCE_FREE:
      delete &state;
      return 0;
    default:
      return 0;
  }
}

/// An inner zip is opened once to find its sequences and again to run them, and indexing reads it
/// whole. So indexes are kept, as far as they fit in a little memory.
std::shared_ptr<const InflateIndex> RememberedIndex(const std::string& name,
                                                    const zip_stat_t& entry, const ReadAt& packed) {
  static std::mutex mutex;
  static std::map<std::string, std::shared_ptr<const InflateIndex>> indexes;
  static size_t bytes_left = 16 * kMebibyte;
  const std::string key = fmt::format("{} {} {} {}", entry.crc, entry.size, entry.comp_size, name);
  {
    const std::lock_guard lock(mutex);
    if (const auto known = indexes.find(key); known != indexes.end()) return known->second;
  }
  std::shared_ptr<const InflateIndex> index = IndexDeflateStream(packed, entry.size, entry.crc);
  const std::lock_guard lock(mutex);
  if (index && index->memory_bytes + key.size() <= bytes_left) {
    bytes_left -= index->memory_bytes + key.size();
    indexes.emplace(key, index);
  }
  return index;
}

/// A libzip source that reads a stored or deflated entry of another zip in place. `packed` gives
/// the entry's bytes as they lie there, and `name` is unique to it. Null if they are damaged.
zip_source_t* InnerZipSource(const std::string& name, const zip_stat_t& entry, ReadAt packed) {
  if (entry.comp_method == ZIP_CM_DEFLATE) {
    std::shared_ptr<const InflateIndex> index = RememberedIndex(name, entry, packed);
    if (!index) return nullptr;
    packed = InflateAnywhere(std::move(packed), std::move(index));
  }
  auto state = std::make_unique<InnerZipState>(InnerZipState{std::move(packed), entry.size});
  zip_source_t* source = zip_source_function_create(&ServeInnerZip, state.get(), nullptr);
  if (source == nullptr) throw std::bad_alloc();
  std::ignore = state.release();  // The source owns it now.
  return source;
}

[[noreturn]] void ThrowBadZip(const std::string& name, std::string_view reason) {
  throw DatasetError(fmt::format("{}: cannot be read from the zip: {}.", name, reason),
                     "Download it again, or unpack it and give the folder.");
}

[[noreturn]] void ThrowZipLimit(const std::string& name, std::string_view excess, uint64_t limit,
                                std::string_view unit) {
  throw DatasetError(
      fmt::format("{}: {}, which is over the limit of {} {}.", name, excess, limit, unit),
      "If you trust the archive, unpack it and give the folder.");
}

/// What an outermost zip shares with those within it.
struct ZipFamily {
  /// libzip's handles are not thread-safe, and an inner zip reads through its parent's.
  std::recursive_mutex mutex;
  uint64_t bytes_on_disk = 0;
  uint64_t inflated_archive_bytes = 0;
  int nested_archives = 0;
};

class ZipStream : public ByteStream {
 public:
  ZipStream(std::string name, uint64_t size, zip_file_t* file,
            std::shared_ptr<const Volume> keep_open, ZipFamily& family)
      : ByteStream(std::move(name), size),
        file_(file),
        keep_open_(std::move(keep_open)),
        family_(family) {}
  ~ZipStream() override {
    const std::lock_guard lock(family_.mutex);
    zip_fclose(file_);
  }

  size_t Read(std::span<char> out) override {
    const std::lock_guard lock(family_.mutex);
    size_t filled = 0;
    while (filled < out.size()) {
      const zip_int64_t count = zip_fread(file_, out.data() + filled, out.size() - filled);
      if (count < 0) ThrowBadZip(name(), zip_file_strerror(file_));
      if (count == 0) break;
      filled += static_cast<size_t>(count);
    }
    position_ += filled;
    if (position_ > size_hint()) ThrowBadZip(name(), "it is longer than the zip declares");
    return filled;
  }

  /// For an entry that libzip does not inflate. It runs within libzip's callbacks, so a failure
  /// is a short count and no exception.
  size_t ReadFrom(uint64_t offset, std::span<char> out) {
    const std::lock_guard lock(family_.mutex);
    if (offset >= size_hint()) return 0;
    if (zip_fseek(file_, static_cast<zip_int64_t>(offset), SEEK_SET) != 0) return 0;
    return static_cast<size_t>(std::max<zip_int64_t>(zip_fread(file_, out.data(), out.size()), 0));
  }

 private:
  zip_file_t* file_;
  std::shared_ptr<const Volume> keep_open_;
  ZipFamily& family_;
  uint64_t position_ = 0;
};

/// The count in the ZIP64 end record, or zero without one. libzip tells it only after loading every
/// entry, which takes seconds and gigabytes for millions.
uint64_t DeclaredEntries(zip_source_t* source) {
  constexpr zip_int64_t kLongestTail = 66'000;
  constexpr size_t kCountOffset = 32;
  constexpr size_t kRecordBytes = 56;
  std::string tail(kLongestTail, '\0');
  zip_stat_t status;
  if (zip_source_stat(source, &status) != 0 || status.size < tail.size()) return 0;
  if (zip_source_open(source) != 0) return 0;
  if (zip_source_seek(source, -kLongestTail, SEEK_END) == 0) {
    zip_source_read(source, tail.data(), tail.size());
  }
  zip_source_close(source);
  const size_t locator = tail.rfind("PK\x06\x07");
  if (locator == std::string::npos || locator < kRecordBytes) return 0;
  const std::string_view record = std::string_view(tail).substr(locator - kRecordBytes);
  uint64_t count = 0;
  if (record.starts_with("PK\x06\x06")) std::memcpy(&count, &record[kCountOffset], sizeof(count));
  return count;
}

class ZipVolume : public ArchiveVolume {
 public:
  /// Takes `source`.
  ZipVolume(std::string name, zip_source_t* source, std::shared_ptr<ZipFamily> family, size_t depth)
      : ArchiveVolume(std::move(name)),
        family_(std::move(family)),
        depth_(depth),
        zip_(OpenFrom(source), &zip_discard) {
    const zip_int64_t count = zip_get_num_entries(zip_.get(), 0);
    for (zip_int64_t index = 0; index < count; ++index) {
      const char* raw = zip_get_name(zip_.get(), index, ZIP_FL_ENC_GUESS);
      if (raw == nullptr) continue;
      if (std::optional<std::string> target = TargetOfLink(index)) {
        AddSymbolicLink(raw, std::move(*target));
      } else {
        AddEntry(raw, index);
      }
    }
  }

  std::unique_ptr<ByteStream> Open(const std::filesystem::path& file) const override {
    return OpenEntry(file, Status(file), 0);
  }

  std::optional<std::span<uint8_t>> Read(const std::filesystem::path& file, size_t max_bytes,
                                         std::vector<uint8_t>& buffer) const override {
    if (!HasFile(file)) return std::nullopt;
    const zip_stat_t status = Status(file);
    const auto room = RoomForFile(*this, file, status.size, max_bytes, buffer);
    bool whole = false;
    if (status.comp_method == ZIP_CM_DEFLATE) {
      // libdeflate is three times as fast as libzip's zlib, and runs outside the lock.
      thread_local std::vector<uint8_t> packed_buffer;
      const auto packed = RoomForFile(*this, file, status.comp_size, max_bytes, packed_buffer);
      whole = Fill(*OpenEntry(file, status, ZIP_FL_COMPRESSED), packed) && InflateRaw(packed, room);
    } else {
      whole = Fill(*OpenEntry(file, status, 0), room);
    }
    if (!whole || libdeflate_crc32(0, room.data(), room.size()) != status.crc) {
      ThrowBadZip(Describe(file), "its data is damaged");
    }
    return room;
  }

  std::shared_ptr<const Volume> OpenArchive(const std::filesystem::path& file) const override {
    const std::lock_guard lock(family_->mutex);
    if (depth_ >= kMaxArchiveDepth) {
      ThrowZipLimit(Describe(file), fmt::format("zips are nested {} deep", depth_ + 1),
                    kMaxArchiveDepth, "levels");
    }
    if (++family_->nested_archives > kMaxNestedArchives) {
      ThrowZipLimit(Describe(file), fmt::format("it is inner zip {}", family_->nested_archives),
                    kMaxNestedArchives, "inner zips");
    }
    const zip_stat_t status = Status(file);
    if (status.comp_method == ZIP_CM_DEFLATE) {
      family_->inflated_archive_bytes += status.size;
      CheckExpansion(file, family_->inflated_archive_bytes, family_->bytes_on_disk);
    } else if (status.comp_method != ZIP_CM_STORE) {
      throw DatasetError(
          fmt::format("{}: it is packed by method {}, and a zip within a zip must be "
                      "stored or deflated.",
                      Describe(file), status.comp_method),
          "Unpack the outer zip, and give the folder.");
    }
    const std::shared_ptr<ZipStream> packed = OpenEntry(file, status, ZIP_FL_COMPRESSED);
    zip_source_t* source = InnerZipSource(
        Describe(file), status,
        [packed](uint64_t offset, std::span<char> out) { return packed->ReadFrom(offset, out); });
    if (source == nullptr) ThrowBadZip(Describe(file), "its data is damaged");
    return std::make_shared<ZipVolume>(Describe(file), source, family_, depth_ + 1);
  }

 private:
  static bool Fill(ByteStream& stream, std::span<uint8_t> out) {
    return stream.Read({reinterpret_cast<char*>(out.data()), out.size()}) == out.size();
  }

  /// A symbolic link is marked by its Unix mode, and holds its target.
  std::optional<std::string> TargetOfLink(uint64_t index) const {
    zip_uint8_t system = 0;
    zip_uint32_t attributes = 0;
    zip_file_get_external_attributes(zip_.get(), index, 0, &system, &attributes);
    if (system != ZIP_OPSYS_UNIX || !S_ISLNK(attributes >> 16)) return std::nullopt;
    zip_file_t* link = zip_fopen_index(zip_.get(), index, 0);
    if (link == nullptr) return std::nullopt;
    std::array<char, kLongestPathBytes> target{};
    const zip_int64_t size = zip_fread(link, target.data(), target.size());
    zip_fclose(link);
    if (size <= 0) return std::nullopt;
    return std::string(target.data(), static_cast<size_t>(size));
  }

  zip_t* OpenFrom(zip_source_t* source) const {
    if (source == nullptr) ThrowBadZip(name(), "it cannot be opened");
    if (const uint64_t count = DeclaredEntries(source); count > kMaxArchiveEntries) {
      zip_source_free(source);
      ThrowZipLimit(name(), fmt::format("it has {} entries", count), kMaxArchiveEntries, "entries");
    }
    zip_error_t error;
    zip_error_init(&error);
    zip_t* zip = zip_open_from_source(source, ZIP_RDONLY, &error);
    const std::string reason = zip_error_strerror(&error);
    zip_error_fini(&error);
    if (zip != nullptr) return zip;
    zip_source_free(source);
    throw DatasetError(fmt::format("{}: cannot be opened as a zip: {}.", name(), reason),
                       "Is the download cut short? Give a sequence's folder or a whole zip.");
  }

  void CheckExpansion(const std::filesystem::path& file, uint64_t unpacked, uint64_t packed) const {
    if (!ExpandsTooMuch(packed, unpacked)) return;
    ThrowZipLimit(Describe(file),
                  fmt::format("{} bytes expand to {} MiB", packed, unpacked / kMebibyte),
                  kMaxExpansion, "times");
  }

  zip_stat_t Status(const std::filesystem::path& file) const {
    const uint64_t index = IndexOf(file);
    const std::lock_guard lock(family_->mutex);
    zip_stat_t status;
    if (zip_stat_index(zip_.get(), index, 0, &status) != 0) {
      ThrowBadZip(Describe(file), zip_strerror(zip_.get()));
    }
    if (status.encryption_method != ZIP_EM_NONE) ThrowBadZip(Describe(file), "it needs a password");
    if (zip_compression_method_supported(status.comp_method, 0) == 0) {
      throw DatasetError(
          fmt::format("{}: it is packed with {}, which rivio does not read.", Describe(file),
                      status.comp_method == ZIP_CM_DEFLATE64
                          ? "Deflate64, as Windows packs large files"
                          : fmt::format("method {}", status.comp_method)),
          "Unpack the zip, with 7z or unzip, and give the folder.");
    }
    CheckExpansion(file, status.size, std::min(status.comp_size, family_->bytes_on_disk));
    return status;
  }

  std::unique_ptr<ZipStream> OpenEntry(const std::filesystem::path& file, const zip_stat_t& status,
                                       zip_flags_t flags) const {
    const std::lock_guard lock(family_->mutex);
    zip_file_t* opened = zip_fopen_index(zip_.get(), status.index, flags);
    if (opened == nullptr) ThrowBadZip(Describe(file), zip_strerror(zip_.get()));
    const uint64_t size = flags == ZIP_FL_COMPRESSED ? status.comp_size : status.size;
    return std::make_unique<ZipStream>(Describe(file), size, opened, shared_from_this(), *family_);
  }

  std::shared_ptr<ZipFamily> family_;
  size_t depth_;
  std::unique_ptr<zip_t, void (*)(zip_t*)> zip_;
};

}  // namespace

std::shared_ptr<const Volume> OpenZipOnDisk(const std::filesystem::path& file) {
  auto family = std::make_shared<ZipFamily>();
  family->bytes_on_disk = OnDisk(file).Open()->size_hint();
  return std::make_shared<ZipVolume>(Printable(file.string()),
                                     zip_source_file_create(file.c_str(), 0, -1, nullptr),
                                     std::move(family), 1);
}

}  // namespace rivio::dataset
