#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>

namespace rivio {

/// With a decimal comma, typographic minus or leading plus rewritten as from_chars wants them.
std::string PlainNumberText(std::string_view text);

/// Also NaN and infinity, where the text spells them.
std::optional<double> ParseNumber(std::string_view text);

/// Each with the fewest digits that read back exactly.
std::string JoinNumbers(std::span<const double> numbers, std::string_view separator);

}  // namespace rivio
