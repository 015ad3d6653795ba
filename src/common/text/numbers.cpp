#include "common/text/numbers.h"

#include <fmt/core.h>

#include <charconv>
#include <cmath>
#include <limits>

#include "common/text/strings.h"

namespace rivio {

std::string PlainNumberText(std::string_view text) {
  if (text.size() > 1 && text[0] == '+' && text[1] != '-') text.remove_prefix(1);
  std::string plain(text);
  ReplaceAll(plain, "\xE2\x88\x92", "-");
  const size_t comma = plain.find(',');
  if (comma != std::string::npos && IsDigit(plain[comma + 1])) plain[comma] = '.';
  return plain;
}

std::optional<double> ParseNumber(std::string_view text) {
  if (text.empty() || (!IsDigit(text.back()) && text.size() > 9)) return std::nullopt;
  const std::string plain = PlainNumberText(text);
  double value = 0;
  const auto [stop, error] = std::from_chars(plain.data(), plain.data() + plain.size(), value);
  if (error == std::errc::invalid_argument || stop != plain.data() + plain.size()) {
    return std::nullopt;
  }
  if (error == std::errc()) return value;
  // Out of range: a wider type tells too small from too large.
  long double wide = 1;
  std::from_chars(plain.data(), stop, wide);
  return std::abs(wide) < 1 ? 0 : std::numeric_limits<double>::infinity();
}

std::string JoinNumbers(std::span<const double> numbers, std::string_view separator) {
  std::string text;
  for (const double number : numbers)
    text += fmt::format("{}{}", text.empty() ? "" : separator, number);
  return text;
}

}  // namespace rivio
