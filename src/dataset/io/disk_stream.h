#pragma once

#include <cstdint>
#include <filesystem>
#include <limits>
#include <memory>
#include <span>
#include <vector>

#include "dataset/io/byte_stream.h"

namespace rivio::dataset {

/// A file or pipe on the disk. Every failure is a DatasetError.
class DiskStream : public ByteStream {
 public:
  explicit DiskStream(const std::filesystem::path& file);
  /// The `size` bytes from `offset` on, as a file of their own.
  DiskStream(const std::filesystem::path& file, std::string name, uint64_t offset, uint64_t size);
  ~DiskStream() override;

  size_t Read(std::span<char> out) override;
  /// From the start of the whole file.
  void Seek(uint64_t offset);

 private:
  int descriptor_;
  uint64_t bytes_left_ = std::numeric_limits<uint64_t>::max();
};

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
