#include "dataset/tables/table_row.h"

#include <algorithm>
#include <charconv>

#include "common/text/strings.h"

namespace rivio::dataset {
namespace {

constexpr bool IsBlank(char c) {
  return c == ' ' || c == '\t';
}

constexpr bool Delimits(char c, char delimiter) {
  return c == delimiter || (delimiter == kBlanks && c == '\t');
}

/// Reads a cell that is more than a plain number, and returns where it ends.
const char* ReadAnyCell(const char* begin, const char* end, char delimiter, Cell& cell) {
  const char* stop = begin;
  if (begin != end && *begin == '"') stop = std::find(begin + 1, end, '"');
  stop = std::find_if(stop, end, [&](char c) { return Delimits(c, delimiter); });
  cell.text = Trim({begin, stop});
  // Spreadsheets keep long digits as text when they are written ="123" or '123.
  if (cell.text.starts_with("=\"")) cell.text.remove_prefix(1);
  for (const char quote : {'"', '\''}) {
    if (!cell.text.starts_with(quote)) continue;
    cell.text.remove_prefix(1);
    if (cell.text.ends_with(quote)) cell.text.remove_suffix(1);
    cell.text = Trim(cell.text);
  }
  cell.number = ParseNumber(cell.text);
  return stop;
}

/// The header that pandas writes for columns without names.
bool CountsFromZero(const std::vector<Cell>& cells) {
  const size_t first = cells[0].text.empty() ? 1 : 0;
  for (size_t i = first; i < cells.size(); ++i) {
    if (cells[i].text != std::to_string(i - first)) return false;
  }
  return cells.size() >= 2 + first;
}

/// Errs towards data: a damaged first row must be refused, not skipped as a title.
bool LooksLikeData(const std::vector<Cell>& cells, size_t numbers, size_t words, char delimiter) {
  if (numbers > words) return true;
  constexpr size_t kDigitsOfAStamp = 9;
  if (cells[0].number && (delimiter != kBlanks || cells[0].text.size() >= kDigitsOfAStamp)) {
    return true;
  }
  const bool may_be_prose = numbers == 0 && delimiter == kBlanks;
  return !may_be_prose &&
         std::ranges::any_of(cells, [](const Cell& cell) { return HasImageExtension(cell.text); });
}

}  // namespace

void SplitRow(std::string_view line, char delimiter, std::vector<Cell>& cells) {
  cells.clear();
  const char* const end = line.data() + line.size();
  for (const char* at = line.data();; ++at) {
    while (at != end && IsBlank(*at) && (*at != delimiter || delimiter == kBlanks)) ++at;
    if (at == end && delimiter == kBlanks && !cells.empty()) return;
    Cell& cell = cells.emplace_back();
    double value = 0;
    const auto [stop, error] = std::from_chars(at, end, value);
    if (error == std::errc() && (stop == end || Delimits(*stop, delimiter))) {
      cell = {{at, stop}, value, true};
      at = stop;
    } else {
      at = ReadAnyCell(at, end, delimiter, cell);
    }
    if (at == end) return;
  }
}

size_t FilledCells(const std::vector<Cell>& cells) {
  size_t count = cells.size();
  while (count > 0 && cells[count - 1].text.empty()) --count;
  return count;
}

std::optional<char> DelimiterOfDataRow(std::string_view line) {
  std::optional<char> best;
  size_t best_words = 0;
  size_t best_numbers = 0;
  std::vector<Cell> cells;
  for (const char delimiter : {';', '\t', ',', '|', kBlanks}) {
    if (delimiter != kBlanks && line.find(delimiter) == std::string_view::npos) continue;
    SplitRow(line, delimiter, cells);
    size_t numbers = 0;
    size_t words = 0;
    for (const Cell& cell : cells) {
      if (cell.number) ++numbers;
      if (!cell.number && !cell.text.empty()) ++words;
    }
    if (CountsFromZero(cells)) return std::nullopt;
    if (!LooksLikeData(cells, numbers, words, delimiter)) continue;
    if (!best || words < best_words || (words == best_words && numbers > best_numbers)) {
      best = delimiter;
      best_words = words;
      best_numbers = numbers;
    }
  }
  return best;
}

bool HasImageExtension(std::string_view name) {
  const std::string lower = Lower(name);
  return lower.ends_with(".png") || lower.ends_with(".jpg") || lower.ends_with(".jpeg");
}

}  // namespace rivio::dataset
