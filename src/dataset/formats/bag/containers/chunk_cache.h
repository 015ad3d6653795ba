#pragma once

#include <cstdint>
#include <deque>
#include <functional>
#include <memory>
#include <mutex>
#include <vector>

namespace rivio::dataset {

/// The last few chunks that were unpacked. Threads may share it.
class ChunkCache {
 public:
  using Bytes = std::vector<uint8_t>;

  /// `key` stands for the chunk. Threads that ask for the same one wait for the first to unpack it.
  std::shared_ptr<const Bytes> Get(const void* key, size_t size,
                                   const std::function<void(Bytes&)>& unpack);

 private:
  struct Entry {
    const void* key = nullptr;
    size_t size = 0;
    std::mutex mutex;
    bool unpacked = false;
    Bytes bytes;
  };

  std::shared_ptr<Entry> Find(const void* key, size_t size);

  std::mutex mutex_;
  std::deque<std::shared_ptr<Entry>> entries_;  ///< The last to be used comes first.
};

}  // namespace rivio::dataset
