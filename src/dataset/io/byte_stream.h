#pragma once

#include <algorithm>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <utility>

namespace rivio::dataset {

/// A file that is read from start to end.
class ByteStream {
 public:
  ByteStream(std::string name, uint64_t size_hint)
      : name_(std::move(name)), size_hint_(size_hint) {}
  virtual ~ByteStream() = default;
  ByteStream(const ByteStream&) = delete;
  ByteStream& operator=(const ByteStream&) = delete;

  /// Fills `out`, or at the end a part of it. Returns the count. Throws DatasetError.
  virtual size_t Read(std::span<char> out) = 0;

  const std::string& name() const { return name_; }
  /// Zero for a pipe.
  uint64_t size_hint() const { return size_hint_; }

 private:
  std::string name_;
  uint64_t size_hint_;
};

/// Does not own its bytes.
class MemoryStream : public ByteStream {
 public:
  MemoryStream(std::string name, std::string_view bytes)
      : ByteStream(std::move(name), bytes.size()), rest_(bytes) {}

  size_t Read(std::span<char> out) override {
    const size_t count = rest_.copy(out.data(), out.size());
    rest_.remove_prefix(count);
    return count;
  }

 private:
  std::string_view rest_;
};

}  // namespace rivio::dataset
