#pragma once

#include <algorithm>
#include <bit>
#include <cstring>
#include <exception>
#include <string_view>

#include "dataset/io/disk_stream.h"

namespace rivio::dataset {

/// A record or message that is cut short, or is not what its format says.
struct MalformedRecord : std::exception {};

/// Takes little-endian values from the front of some bytes. Throws MalformedRecord past their end.
class ByteReader {
 public:
  static_assert(std::endian::native == std::endian::little);

  explicit ByteReader(ByteSpan bytes) : bytes_(bytes) {}

  size_t position() const { return position_; }
  bool at_end() const { return position_ == bytes_.size(); }

  ByteSpan Take(uint64_t count) {
    if (count > bytes_.size() - position_) throw MalformedRecord();
    position_ += count;
    return bytes_.subspan(position_ - count, count);
  }

  template <typename Number>
  Number Read() {
    Number value;
    std::memcpy(&value, Take(sizeof(value)).data(), sizeof(value));
    return value;
  }

  /// After its length in four bytes.
  std::string_view Text() { return AsText(Take(Read<uint32_t>())); }

  static std::string_view AsText(ByteSpan bytes) {
    return {reinterpret_cast<const char*>(bytes.data()), bytes.size()};
  }

 private:
  ByteSpan bytes_;
  size_t position_ = 0;
};

}  // namespace rivio::dataset
