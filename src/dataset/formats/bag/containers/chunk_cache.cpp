#include "dataset/formats/bag/containers/chunk_cache.h"

#include <algorithm>

#include "dataset/input_limits.h"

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

}  // namespace rivio::dataset
