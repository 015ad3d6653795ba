#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace rivio {

std::string Lower(std::string_view text);

/// Lower-case letters and digits only, so that "Radial-Tangential" equals "radial_tangential".
std::string Keyword(std::string_view text);

/// Also removes no-break spaces, byte-order marks, NULs and the DOS end-of-file mark.
std::string_view Trim(std::string_view text);

/// Valid UTF-8 without control characters: other bytes become "\xNN".
std::string Printable(std::string_view text);

/// Printable, shortened and in quotes, for a message.
std::string Quoted(std::string_view text);

inline bool Contains(std::string_view text, std::string_view part) {
  return text.find(part) != std::string_view::npos;
}

void ReplaceAll(std::string& text, std::string_view from, std::string_view to);

/// The parts between any of the separators, empty ones too. They point into `text`.
std::vector<std::string_view> SplitAt(std::string_view text, std::string_view separators);

/// Those of them that are not empty.
std::vector<std::string_view> WordsIn(std::string_view text, std::string_view separators = " ");

/// For an address. Letters, digits and what is in `kept` stay as they are.
std::string PercentEncoded(std::string_view text, std::string_view kept = "");

constexpr bool IsDigit(char c) {
  return c >= '0' && c <= '9';
}

}  // namespace rivio
