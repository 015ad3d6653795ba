#include "common/text/numbers.h"

#include <fmt/core.h>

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
  if (const auto value = ParsePlainNumber<double>(plain)) return value;
  // A wider type tells too small from too large.
  const auto wide = ParsePlainNumber<long double>(plain);
  if (!wide) return std::nullopt;
  return std::abs(*wide) < 1 ? 0 : std::numeric_limits<double>::infinity();
}

std::string JoinNumbers(std::span<const double> numbers, std::string_view separator) {
  std::string text;
  for (const double number : numbers)
    text += fmt::format("{}{}", text.empty() ? "" : separator, number);
  return text;
}

}  // namespace rivio
