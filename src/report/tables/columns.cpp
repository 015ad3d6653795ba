#include "report/tables/columns.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <span>

#include "common/text/display.h"
#include "common/text/strings.h"
#include "common/text/unicode.h"

namespace rivio {
namespace {

/// The length of the words at the start of `text` that fit, and at least that of the first.
size_t FittingWordsOf(std::string_view text, double room, const WidthOfText& width_of) {
  size_t fitting = 0;
  for (const std::string_view word : WordsIn(text)) {
    const auto end = static_cast<size_t>(word.end() - text.begin());
    if (fitting > 0 && width_of(text.substr(0, end)) > room) break;
    fitting = end;
  }
  return fitting;
}

/// Without being cut, a column is no narrower than `least`, which holds its longest word.
struct ColumnNeed {
  double natural = 0;
  double least = 0;
};

/// The bytes that fit, and at least one letter.
size_t FittingStartOf(std::string_view word, double room, const WidthOfText& width_of) {
  size_t fitting = 0;
  for (size_t end = 1; end <= word.size(); ++end) {
    if (end < word.size() && IsUtf8Continuation(word[end])) continue;
    if (fitting > 0 && width_of(word.substr(0, end)) > room) break;
    fitting = end;
  }
  return fitting;
}

std::vector<ColumnNeed> NeedsOf(const ReportTable& table, double letter,
                                const std::function<double(const TableCell&)>& width_of) {
  constexpr double kFewestLetters = 14;
  std::vector<ColumnNeed> needs;
  const auto widen = [&](const CellRow& row) {
    needs.resize(std::max(needs.size(), row.size()));
    for (size_t column = 0; column < row.size(); ++column) {
      ColumnNeed& need = needs[column];
      need.natural = std::max(need.natural, width_of(row[column]));
      const std::string text = WholeText(row[column]);
      for (const std::string_view word : WordsIn(text))
        need.least = std::max(need.least, width_of({std::string(word), "", row[column].tone}));
    }
  };
  widen(table.header);
  std::ranges::for_each(table.rows, widen);
  for (ColumnNeed& need : needs)
    need.least = std::min(need.natural, std::max(need.least, kFewestLetters * letter));
  return needs;
}

double WidthOfPart(const TablePart& part, double gap) {
  double width = 0;
  for (const FittedColumn& column : part) width += column.width + gap;
  return width;
}

/// Takes from the widest columns first. It fits unless `room` is too little for the whole words.
TablePart Narrowed(std::span<const ColumnNeed> needs, double room, const TableRoom& units,
                   bool cuts_words) {
  TablePart part(needs.size());
  for (int letters = static_cast<int>(units.width / units.letter); letters > 0; --letters) {
    for (size_t i = 0; i < needs.size(); ++i)
      part[i] = {
          i, std::clamp(letters * units.letter, cuts_words ? 0 : needs[i].least, needs[i].natural)};
    if (WidthOfPart(part, units.gap) <= room) break;
  }
  return part;
}

TablePart NarrowedToFit(std::span<const ColumnNeed> needs, double room, const TableRoom& units) {
  const bool words_fit = WidthOfPart(Narrowed(needs, room, units, false), units.gap) <= room;
  return Narrowed(needs, room, units, !words_fit);
}

/// Each part is `start` and then at most `most` of the figures.
std::vector<TablePart> SharedOut(const TablePart& start, const TablePart& figures,
                                 const TableRoom& room, size_t most) {
  std::vector<TablePart> parts = {start};
  for (const FittedColumn& column : figures) {
    const size_t held = parts.back().size() - start.size();
    const bool fits = WidthOfPart(parts.back(), room.gap) + column.width + room.gap <= room.width;
    if (held == most || (held > 0 && !fits)) parts.push_back(start);
    parts.back().push_back(column);
  }
  return parts;
}

}  // namespace

double LettersIn(std::string_view text) {
  return static_cast<double>(TextWidth(text));
}

std::string WholeText(const TableCell& cell) {
  return PlainText(JoinText(std::array{cell.text, cell.note}, " "));
}

std::vector<std::string> BreakIntoLines(std::string_view text, double room,
                                        const WidthOfText& width_of) {
  if (width_of(text) <= room) return {std::string(text)};
  const std::string spaced = fmt::to_string(fmt::join(WordsIn(text), " "));
  std::vector<std::string> lines;
  for (std::string_view rest = spaced; !rest.empty();) {
    std::string_view line = rest.substr(0, FittingWordsOf(rest, room, width_of));
    if (width_of(line) > room) line = line.substr(0, FittingStartOf(line, room, width_of));
    lines.emplace_back(line);
    rest.remove_prefix(std::min(rest.find_first_not_of(' ', line.size()), rest.size()));
  }
  return lines;
}

std::string WrapForTerminal(std::string_view text) {
  constexpr size_t kHang = 4;
  std::string wrapped;
  for (std::string_view line : SplitAt(text, "\n")) {
    const size_t indent = std::min(line.find_first_not_of(' '), kTerminalColumns / 2) + kHang;
    for (size_t room = kTerminalColumns; TextWidth(line) > room; room = kTerminalColumns - indent) {
      const size_t end = FittingWordsOf(line, static_cast<double>(room), LettersIn);
      if (end == 0 || end == line.size()) break;
      wrapped.append(line.substr(0, end)).append("\n").append(indent, ' ');
      line.remove_prefix(std::min(line.find_first_not_of(' ', end), line.size()));
    }
    wrapped.append(line) += '\n';
  }
  wrapped.pop_back();
  return wrapped;
}

std::vector<TablePart> FitColumns(const ReportTable& table, const TableRoom& room,
                                  const std::function<double(const TableCell&)>& width_of) {
  const std::vector<ColumnNeed> needs = NeedsOf(table, room.letter, width_of);
  const auto of_text = std::span(needs).first(std::min(table.text_columns, needs.size()));
  TablePart figures;
  for (size_t i = of_text.size(); i < needs.size(); ++i) figures.push_back({i, needs[i].natural});
  if (figures.empty()) return {NarrowedToFit(of_text, room.width, room)};

  const double spare = room.width - WidthOfPart(figures, room.gap);
  TablePart start = Narrowed(of_text, spare, room, false);
  if (WidthOfPart(start, room.gap) > spare) start = NarrowedToFit(of_text, room.width / 2, room);
  const double widest = room.width - WidthOfPart(start, room.gap) - room.gap;
  for (FittedColumn& column : figures) column.width = std::min(column.width, widest);
  const std::vector<TablePart> full = SharedOut(start, figures, room, figures.size());
  // That may leave one column alone at the end.
  const std::vector<TablePart> even =
      SharedOut(start, figures, room, (figures.size() + full.size() - 1) / full.size());
  return even.size() == full.size() ? even : full;
}

}  // namespace rivio
