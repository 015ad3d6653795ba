#include "common/text/strings.h"

#include <fmt/core.h>

#include <algorithm>
#include <cctype>
#include <cstdint>

#include "common/text/unicode.h"

namespace rivio {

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
    const CodePoint point = FirstCodePoint(text);
    const size_t length = point.is_control() ? 0 : point.bytes;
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

void ReplaceAll(std::string& text, std::string_view from, std::string_view to) {
  for (size_t at = text.find(from); at != std::string::npos; at = text.find(from, at + to.size())) {
    text.replace(at, from.size(), to);
  }
}

std::vector<std::string_view> SplitAt(std::string_view text, std::string_view separators) {
  std::vector<std::string_view> parts;
  for (size_t start = 0, end = 0; start <= text.size(); start = end + 1) {
    end = std::min(text.find_first_of(separators, start), text.size());
    parts.push_back(text.substr(start, end - start));
  }
  return parts;
}

std::vector<std::string_view> WordsIn(std::string_view text, std::string_view separators) {
  std::vector<std::string_view> words = SplitAt(text, separators);
  std::erase(words, "");
  return words;
}

std::string PercentEncoded(std::string_view text, std::string_view kept) {
  std::string encoded;
  for (const char letter : text) {
    const auto byte = static_cast<unsigned char>(letter);
    const bool stays = std::isalnum(byte) != 0 || Contains(kept, {&letter, 1});
    encoded += stays ? std::string(1, letter) : fmt::format("%{:02X}", byte);
  }
  return encoded;
}

}  // namespace rivio
