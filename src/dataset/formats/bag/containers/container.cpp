#include "dataset/formats/bag/containers/container.h"

#include <fmt/core.h>

#include <algorithm>

#include "common/text/strings.h"
#include "dataset/input_limits.h"
#include "dataset/io/decompress.h"
#include "dataset/io/file_kind.h"

namespace rivio::dataset {

std::shared_ptr<ChunkCache::Entry> ChunkCache::Find(const void* key, size_t size) {
  const std::lock_guard lock(mutex_);
  std::shared_ptr<Entry> entry;
  const auto found = std::find_if(entries_.begin(), entries_.end(),
                                  [&](const auto& each) { return each->key == key; });
  if (found != entries_.end()) {
    entry = *found;
    entries_.erase(found);
  } else {
    entry = std::make_shared<Entry>();
    entry->key = key;
    entry->size = size;
  }
  entries_.push_front(entry);
  // Two cameras may be a chunk apart, and several threads a few more.
  constexpr size_t kFewest = 2;
  constexpr size_t kMost = 6;
  constexpr size_t kMostBytes = 32 * kMebibyte;
  size_t kept = 0;
  for (size_t bytes = 0; kept < std::min(entries_.size(), kMost); ++kept) {
    bytes += entries_[kept]->size;
    if (kept >= kFewest && bytes > kMostBytes) break;
  }
  entries_.resize(kept);
  return entry;
}

std::shared_ptr<const ChunkCache::Bytes> ChunkCache::Get(
    const void* key, size_t size, const std::function<void(Bytes&)>& unpack) {
  const std::shared_ptr<Entry> entry = Find(key, size);
  const std::lock_guard lock(entry->mutex);
  if (!entry->unpacked) unpack(entry->bytes);
  entry->unpacked = true;
  return {entry, &entry->bytes};
}

std::unique_ptr<Container> OpenContainer(const std::filesystem::path& file) {
  const FileKind kind = KindOfFile(file);
  const BagFile named = {file, Printable(file.string())};
  if (kind == FileKind::kRosBag) return OpenRosBag(named);
  if (kind == FileKind::kMcap) return OpenMcap(named);
  if (kind == FileKind::kSqlite) return OpenSqliteBag(named);
  if (std::unique_ptr<Container> unpacked = OpenZstdBag(named)) return unpacked;
  const bool empty = DiskStream(file).size_hint() == 0;
  throw DatasetError(ExplainForeignFile(file).value_or(
      Problem{named.name + (empty ? ": the file is empty." : ": it does not start as a bag does."),
              "Was the recording or the copy cut short?"}));
}

Serialisation SerialisationNamed(std::string_view name) {
  if (name == "cdr") return Serialisation::kCdr;
  return name == "ros1" ? Serialisation::kRos1 : Serialisation::kOther;
}

bool UnpackMessage(size_t most_bytes, std::vector<uint8_t>& bytes) {
  const std::optional<uint64_t> size = ZstdContentSize(bytes);
  if (!size) return true;
  std::vector<uint8_t> unpacked(std::min<uint64_t>(*size, most_bytes));
  if (Decompress(Codec::kZstd, bytes, unpacked) != unpacked.size()) return false;
  bytes = std::move(unpacked);
  return true;
}

void CheckUnpackedSize(const std::string& name, uint64_t piece_bytes, uint64_t total_bytes,
                       uint64_t file_bytes) {
  if (piece_bytes > kMaxBagChunkBytes) {
    ThrowBagLimit(name, fmt::format("a chunk or message has {} MiB, which is over the limit of {}",
                                    piece_bytes / kMebibyte, kMaxBagChunkBytes / kMebibyte));
  }
  if (ExpandsTooMuch(file_bytes, total_bytes)) {
    ThrowBagLimit(name, fmt::format("{} bytes expand to {} MiB or more, which is over the limit",
                                    file_bytes, total_bytes / kMebibyte));
  }
}

void ThrowBagLimit(const std::string& name, const std::string& excess) {
  throw DatasetError(fmt::format("{}: {}.", name, excess),
                     "If you trust the bag, write it again without compression, and with only the "
                     "topics and the stretch that are needed.");
}

void ThrowChangedBag(const std::string& name) {
  throw DatasetError(name + ": a message cannot be read again.",
                     "Is the file damaged, or still being written?");
}

}  // namespace rivio::dataset
