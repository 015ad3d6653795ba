#include "dataset/io/inner_zip.h"

#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <mutex>

#include "dataset/input_limits.h"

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

}  // namespace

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

}  // namespace rivio::dataset
