#pragma once

#include <cstdint>
#include <filesystem>
#include <limits>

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

}  // namespace rivio::dataset
