#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <span>
#include <vector>

namespace rivio::dataset {

/// Fills `out` with the bytes from `offset` on, and returns their count: fewer at the end, or on a
/// failure.
using ReadAt = std::function<size_t(uint64_t offset, std::span<char> out)>;

class InflateCursor;

/// The places from which a raw deflate stream can be taken up. Threads may share it.
struct InflateIndex {
  struct Place {
    uint64_t offset = 0;  ///< In the inflated data.
    uint64_t packed_bit = 0;
    /// Null at the start of a block after which nothing refers back. Data that was compressed
    /// before is full of those, and they cost next to no memory.
    std::shared_ptr<const InflateCursor> saved;
  };

  std::vector<Place> places;
  size_t memory_bytes = 0;
};

/// Inflates the stream once. Null unless it has exactly that size and checksum.
std::shared_ptr<const InflateIndex> IndexDeflateStream(const ReadAt& packed, uint64_t size,
                                                       uint32_t crc);

/// Reads the inflated data in any order. The result is for one thread at a time.
ReadAt InflateAnywhere(ReadAt packed, std::shared_ptr<const InflateIndex> index);

}  // namespace rivio::dataset
