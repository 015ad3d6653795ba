#include "common/text/unicode.h"

#include <algorithm>
#include <boost/locale/encoding_utf.hpp>
#include <cstdint>

namespace rivio {

CodePoint FirstCodePoint(std::string_view text) {
  namespace utf = boost::locale::utf;
  auto next = text.begin();
  const utf::code_point value = utf::utf_traits<char>::decode(next, text.end());
  if (!utf::is_valid_codepoint(value) || value == 0xFFFE || value == 0xFFFF) return {};
  return {value, static_cast<size_t>(next - text.begin())};
}

std::optional<Utf16Decoder> Utf16Decoder::For(std::string_view start) {
  if (start.starts_with("\xFE\xFF")) return Utf16Decoder(0);
  if (start.starts_with("\xFF\xFE")) return Utf16Decoder(1);
  return std::nullopt;
}

bool Utf16Decoder::Append(std::string_view piece, std::string& utf8) {
  namespace conv = boost::locale::conv;
  for (size_t i = 0; i + 1 < piece.size(); i += 2) {
    units_ += static_cast<char16_t>(static_cast<uint8_t>(piece[i + high_byte_]) << 8 |
                                    static_cast<uint8_t>(piece[i + 1 - high_byte_]));
  }
  // The first half of a pair waits for the next piece.
  const bool split = !units_.empty() && (units_.back() & 0xFC00) == 0xD800;
  const size_t whole = units_.size() - (split ? 1 : 0);
  try {
    utf8 += conv::utf_to_utf<char>(units_.data(), units_.data() + whole, conv::stop);
  } catch (const conv::conversion_error&) {
    return false;
  }
  units_.erase(0, whole);
  return true;
}

bool HasZerosBetweenLetters(std::string_view text) {
  using namespace std::string_view_literals;
  text = text.substr(0, 256);
  return 3 * std::ranges::count(text, '\0') > std::ssize(text) &&
         text.find("\0\0\0\0\0\0\0"sv) == std::string_view::npos;
}

}  // namespace rivio
