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

/// Turns UTF-16 into UTF-8, a piece at a time. The byte-order mark is kept.
class Utf16Decoder {
 public:
  /// Nothing unless the text starts with the byte-order mark of UTF-16.
  static std::optional<Utf16Decoder> For(std::string_view start);

  /// Each piece but the last has an even size. Returns false, and adds nothing, if it is damaged.
  bool Append(std::string_view piece, std::string& utf8);

 private:
  explicit Utf16Decoder(size_t high_byte) : high_byte_(high_byte) {}

  size_t high_byte_;
  std::u16string units_;
};

/// As UTF-16 without its mark has. Such text is refused with kUnmarkedUtf16 and kSaveAsUtf8.
bool HasZerosBetweenLetters(std::string_view text);
inline constexpr const char* kUnmarkedUtf16 =
    "it has zero bytes between its letters, like UTF-16 without a byte-order mark.";
inline constexpr const char* kSaveAsUtf8 = "Save it as UTF-8, or as UTF-16 with the mark.";

}  // namespace rivio
