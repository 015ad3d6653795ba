#include "common/text/unicode.h"

#include <array>
#include <cstdint>

namespace rivio {
namespace {

void AppendUtf8(char32_t code, std::string& text) {
  if (code < 0x80) return text.push_back(static_cast<char>(code));
  const int following = code < 0x800 ? 1 : code < 0x10000 ? 2 : 3;
  text.push_back(static_cast<char>(0xFF80U >> following | code >> (6 * following)));
  for (int i = following - 1; i >= 0; --i) {
    text.push_back(static_cast<char>(0x80 | (code >> (6 * i) & 0x3F)));
  }
}

}  // namespace

CodePoint FirstCodePoint(std::string_view text) {
  const auto lead = static_cast<unsigned char>(text[0]);
  if (lead < 0x80) return {lead, 1};
  const size_t bytes = lead >= 0xF0 ? 4 : (lead >= 0xE0 ? 3 : 2);
  if (lead < 0xC0 || lead > 0xF4 || text.size() < bytes) return {};
  char32_t value = lead & (0x7FU >> bytes);
  for (size_t i = 1; i < bytes; ++i) {
    if (!IsUtf8Continuation(text[i])) return {};
    value = (value << 6U) | (static_cast<unsigned char>(text[i]) & 0x3FU);
  }
  constexpr std::array<char32_t, 5> kSmallest = {0, 0, 0x80, 0x800, 0x10000};
  const bool surrogate = value >= 0xD800 && value <= 0xDFFF;
  const bool reserved = value == 0xFFFE || value == 0xFFFF || value > 0x10FFFF;
  if (value < kSmallest[bytes] || surrogate || reserved) return {};
  return {value, bytes};
}

std::optional<Utf16Decoder> Utf16Decoder::For(std::string_view start) {
  // Without a byte-order mark, UTF-16 shows in the zero half of each ASCII character.
  const auto zero_halves = [&](size_t zero) {
    return start.size() >= 4 && start[zero] == 0 && start[zero + 2] == 0 && start[1 - zero] != 0;
  };
  if (start.starts_with("\xFE\xFF") || zero_halves(0)) return Utf16Decoder(0);
  if (start.starts_with("\xFF\xFE") || zero_halves(1)) return Utf16Decoder(1);
  return std::nullopt;
}

void Utf16Decoder::Append(std::string_view piece, std::string& utf8) {
  for (size_t i = 0; i + 1 < piece.size(); i += 2) {
    char32_t code = static_cast<uint8_t>(piece[i + high_byte_]) << 8 |
                    static_cast<uint8_t>(piece[i + 1 - high_byte_]);
    if (code >= 0xD800 && code < 0xDC00) {
      high_surrogate_ = code;
      continue;
    }
    if (code >= 0xDC00 && code < 0xE000 && high_surrogate_ != 0) {
      code = 0x10000 + ((high_surrogate_ - 0xD800) << 10) + (code - 0xDC00);
    }
    high_surrogate_ = 0;
    AppendUtf8(code, utf8);
  }
}

}  // namespace rivio
