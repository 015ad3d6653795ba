#include "dataset/io/tar_volume.h"

#include <fmt/core.h>

#include <charconv>

#include "common/text/strings.h"
#include "dataset/input_limits.h"
#include "dataset/io/archive_volume.h"
#include "dataset/io/byte_window.h"
#include "rivio/dataset/problem.h"

namespace rivio::dataset {
namespace {

constexpr size_t kTarBlockBytes = 512;

std::string_view UpToNul(std::string_view field) {
  return field.substr(0, field.find('\0'));
}

/// Octal, or base 256 after a set top bit.
uint64_t TarNumber(std::string_view field) {
  uint64_t value = 0;
  if ((field[0] & 0x80) != 0) {
    for (const char byte : field.substr(1)) value = value << 8 | static_cast<uint8_t>(byte);
    return value;
  }
  field = Trim(field);
  std::from_chars(field.data(), field.data() + field.size(), value, 8);
  return value;
}

bool IsTarHeader(std::string_view block) {
  if (block.size() < kTarBlockBytes) return false;
  uint64_t sum = 0;
  for (size_t i = 0; i < block.size(); ++i) {
    sum += i >= 148 && i < 156 ? uint8_t{' '} : static_cast<uint8_t>(block[i]);
  }
  return sum == TarNumber(block.substr(148, 8));
}

/// What an extension entry says of the entry after it.
struct TarOverrides {
  std::string name;
  std::string link;
  std::optional<uint64_t> size;

  /// Each record is "LENGTH KEY=VALUE\n".
  void ReadPax(std::string_view text) {
    for (size_t length = 0; !text.empty(); text.remove_prefix(length)) {
      const auto [stop, error] = std::from_chars(text.data(), text.data() + text.size(), length);
      const auto digits = static_cast<size_t>(stop - text.data());
      if (error != std::errc() || length < digits + 2 || length > text.size()) return;
      const std::string_view record = text.substr(digits + 1, length - digits - 2);
      if (record.starts_with("path=")) name = record.substr(5);
      if (record.starts_with("linkpath=")) link = record.substr(9);
      if (record.starts_with("size=")) {
        std::from_chars(record.data() + 5, record.data() + record.size(), size.emplace());
      }
    }
  }
};

class TarVolume : public ArchiveVolume {
 public:
  explicit TarVolume(std::filesystem::path file)
      : ArchiveVolume(Printable(file.string())), file_(std::move(file)) {
    ByteWindow window(file_);
    const auto text_at = [&](uint64_t offset, size_t count) {
      const ByteSpan bytes = window.View(offset, count);
      return std::string(bytes.begin(), bytes.end());
    };
    TarOverrides next;
    for (uint64_t offset = 0, entries = 0; true; ++entries) {
      const std::string header = text_at(offset, kTarBlockBytes);
      if (!IsTarHeader(header)) {
        whole_ = header == std::string(kTarBlockBytes, '\0');
        return;
      }
      if (entries == 2 * kMaxArchiveEntries) RefuseEntries();
      const char type = header[156];
      const bool extension = type == 'x' || type == 'g' || type == 'L' || type == 'K';
      const uint64_t declared = TarNumber(std::string_view(header).substr(124, 12));
      const Entry entry = {offset + kTarBlockBytes,
                           extension ? declared : next.size.value_or(declared)};
      if (entry.size > window.size() - entry.offset) return;
      offset = entry.offset + (entry.size + kTarBlockBytes - 1) / kTarBlockBytes * kTarBlockBytes;
      if (!extension) {
        Add(header, std::exchange(next, {}), entry);
        continue;
      }
      constexpr uint64_t kLongestExtension = 8192;
      const std::string text = text_at(entry.offset, std::min(entry.size, kLongestExtension));
      if (type == 'x') next.ReadPax(text);
      if (type == 'L') next.name = UpToNul(text);
      if (type == 'K') next.link = UpToNul(text);
    }
  }

  bool is_whole() const override { return whole_; }

  std::unique_ptr<ByteStream> Open(const std::filesystem::path& file) const override {
    const Entry& entry = entries_[IndexOf(file)];
    return std::make_unique<DiskStream>(file_, Describe(file), entry.offset, entry.size);
  }

  std::shared_ptr<const Volume> OpenArchive(const std::filesystem::path& file) const override {
    throw DatasetError(Describe(file) + ": an archive within a tar is not read.",
                       "Unpack the tar, and give the folder.");
  }

 private:
  struct Entry {
    uint64_t offset;
    uint64_t size;
  };

  void Add(std::string_view header, TarOverrides given, const Entry& entry) {
    if (given.name.empty()) {
      given.name = UpToNul(header.substr(0, 100));
      // Only the POSIX form has a prefix there.
      if (UpToNul(header.substr(257, 6)) == "ustar") {
        given.name = fmt::format("{}/{}", UpToNul(header.substr(345, 155)), given.name);
      }
    }
    if (given.link.empty()) given.link = UpToNul(header.substr(157, 100));
    const char type = header[156];
    if (type == '0' || type == '\0' || type == '7') {
      if (entries_.size() == kMaxArchiveEntries) RefuseEntries();
      AddEntry(given.name, entries_.size());
      entries_.push_back(entry);
    } else if (const auto target = FindEntry(given.link); target && type == '1') {
      AddEntry(given.name, *target);
    }
  }

  [[noreturn]] void RefuseEntries() const {
    throw DatasetError(
        fmt::format("{}: it has more entries than the limit of {}.", name(), kMaxArchiveEntries),
        "If you trust the archive, unpack it and give the folder.");
  }

  std::filesystem::path file_;
  std::vector<Entry> entries_;
  bool whole_ = false;
};

}  // namespace

std::shared_ptr<const Volume> OpenTarOnDisk(const std::filesystem::path& file) {
  return std::make_shared<TarVolume>(file);
}

}  // namespace rivio::dataset
