#pragma once

#include <charconv>
#include <optional>
#include <span>
#include <string>
#include <string_view>

namespace rivio {

/// All of `text` as programs write a number, perhaps after a plus. Nothing if T cannot hold it.
/// Also NaN and infinity, where the text spells them.
template <typename T>
std::optional<T> ParsePlainNumber(std::string_view text) {
  if (text.starts_with('+') && !text.starts_with("+-")) text.remove_prefix(1);
  T value = 0;
  const auto [stop, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  if (error != std::errc() || stop != text.data() + text.size()) return std::nullopt;
  return value;
}

/// Without a decimal comma, typographic minus or leading plus.
std::string PlainNumberText(std::string_view text);

/// A number as people and spreadsheets write it. One beyond a double's range is zero or infinite.
std::optional<double> ParseNumber(std::string_view text);

/// Each with the fewest digits that read back exactly.
std::string JoinNumbers(std::span<const double> numbers, std::string_view separator);

}  // namespace rivio
