#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>

namespace rivio {

struct CodePoint {
  char32_t value = 0;
  size_t bytes = 0;  ///< Zero if the text does not start with valid UTF-8 that XML allows.

  bool is_control() const { return value < 0x20 || (value >= 0x7F && value < 0xA0); }
};

/// `text` is not empty.
CodePoint FirstCodePoint(std::string_view text);

constexpr bool IsUtf8Continuation(char byte) {
  return (static_cast<unsigned char>(byte) & 0xC0U) == 0x80U;
}

/// Turns UTF-16 into UTF-8, a piece at a time. A byte-order mark is kept.
class Utf16Decoder {
 public:
  /// Nothing unless the first four bytes of a text show that it is UTF-16.
  static std::optional<Utf16Decoder> For(std::string_view start);

  /// Each piece but the last has an even size.
  void Append(std::string_view piece, std::string& utf8);

 private:
  explicit Utf16Decoder(size_t high_byte) : high_byte_(high_byte) {}

  size_t high_byte_;
  char32_t high_surrogate_ = 0;
};

}  // namespace rivio
