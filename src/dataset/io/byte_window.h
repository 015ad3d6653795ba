#pragma once

#include <cstdint>
#include <filesystem>
#include <memory>
#include <span>
#include <vector>

#include "dataset/io/disk_stream.h"

namespace rivio::dataset {

using ByteSpan = std::span<const uint8_t>;

/// Any part of a file on the disk, or of bytes in memory. For one thread at a time.
class ByteWindow {
 public:
  /// Throws DatasetError, as do the methods if the disk fails.
  explicit ByteWindow(const std::filesystem::path& file);
  /// Does not own its bytes.
  explicit ByteWindow(ByteSpan bytes) : size_(bytes.size()), held_(bytes) {}

  uint64_t size() const { return size_; }

  /// Fewer bytes at the end. Valid until the next call.
  ByteSpan View(uint64_t offset, size_t count);

 private:
  std::unique_ptr<DiskStream> file_;
  uint64_t size_;
  std::vector<uint8_t> buffer_;
  ByteSpan held_;
  uint64_t held_offset_ = 0;
};

}  // namespace rivio::dataset
