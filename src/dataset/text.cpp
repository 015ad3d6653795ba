#include "dataset/text.h"

#include <fmt/core.h>

#include <algorithm>
#include <cstdint>

namespace rivio::dataset {
namespace {

/// The length of the printable UTF-8 character that `text` starts with, or zero.
size_t PrintableCharacterBytes(std::string_view text) {
  const auto lead = static_cast<uint8_t>(text[0]);
  if (lead < 0x80) return lead >= 0x20 && lead != 0x7F ? 1 : 0;
  const size_t length = lead >= 0xF0 ? 4 : lead >= 0xE0 ? 3 : 2;
  if (lead < 0xC2 || lead > 0xF4 || text.size() < length) return 0;
  uint32_t code = lead & (0x7FU >> length);
  for (size_t i = 1; i < length; ++i) {
    const auto next = static_cast<uint8_t>(text[i]);
    if ((next & 0xC0) != 0x80) return 0;
    code = code << 6 | (next & 0x3FU);
  }
  const uint32_t smallest = length == 2 ? 0xA0 : length == 3 ? 0x800 : 0x10000;
  const bool surrogate = code >= 0xD800 && code <= 0xDFFF;
  return code >= smallest && code <= 0x10FFFF && !surrogate ? length : 0;
}

}  // namespace

std::string Lower(std::string_view text) {
  std::string lower(text);
  for (char& c : lower) {
    if (c >= 'A' && c <= 'Z') c = static_cast<char>(c - 'A' + 'a');
  }
  return lower;
}

std::string Keyword(std::string_view text) {
  std::string keyword = Lower(text);
  std::erase_if(keyword, [](char c) { return !IsDigit(c) && (c < 'a' || c > 'z'); });
  return keyword;
}

std::string_view Trim(std::string_view text) {
  using namespace std::string_view_literals;
  const auto plain = [](char c) { return c > ' ' && c <= '~'; };
  size_t size = 0;
  while (!text.empty() && text.size() != size && !(plain(text.front()) && plain(text.back()))) {
    size = text.size();
    for (const std::string_view blank :
         {" "sv, "\t"sv, "\0"sv, "\x1A"sv, "\xC2\xA0"sv, "\xEF\xBB\xBF"sv}) {
      while (text.starts_with(blank)) text.remove_prefix(blank.size());
      while (text.ends_with(blank)) text.remove_suffix(blank.size());
    }
  }
  return text;
}

std::string Printable(std::string_view text) {
  std::string printable;
  while (!text.empty()) {
    const size_t length = PrintableCharacterBytes(text);
    if (length > 0) {
      printable += text.substr(0, length);
    } else {
      printable += fmt::format("\\x{:02X}", static_cast<uint8_t>(text[0]));
    }
    text.remove_prefix(std::max<size_t>(length, 1));
  }
  return printable;
}

std::string Quoted(std::string_view text) {
  constexpr size_t kLongest = 60;
  return fmt::format("'{}{}'", Printable(text.substr(0, kLongest)),
                     text.size() > kLongest ? "..." : "");
}

std::string Counted(size_t count, std::string_view noun) {
  return fmt::format("{} {}{}", count, noun, count == 1 ? "" : "s");
}

void ReplaceAll(std::string& text, std::string_view from, std::string_view to) {
  for (size_t at = text.find(from); at != std::string::npos; at = text.find(from, at + to.size())) {
    text.replace(at, from.size(), to);
  }
}

}  // namespace rivio::dataset
