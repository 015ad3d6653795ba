#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "common/text/numbers.h"

namespace rivio::dataset {

/// As a delimiter, any run of spaces and tabs.
inline constexpr char kBlanks = ' ';

struct Cell {
  std::string_view text;  ///< Without padding and quotes.
  /// Also NaN and infinity, where the text spells them.
  std::optional<double> number;
  bool plain = false;  ///< Known to be a number without a decimal comma.
};

/// Replaces `cells` with those of `line`.
void SplitRow(std::string_view line, char delimiter, std::vector<Cell>& cells);

/// The count without the empty cells at the end.
size_t FilledCells(const std::vector<Cell>& cells);

/// If `line` is a row of data rather than a title or header, the delimiter that splits it best.
std::optional<char> DelimiterOfDataRow(std::string_view line);

bool HasImageExtension(std::string_view name);

}  // namespace rivio::dataset
