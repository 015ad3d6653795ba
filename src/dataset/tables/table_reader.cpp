#include "dataset/tables/table_reader.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "common/text/display.h"
#include "common/text/strings.h"

namespace rivio::dataset {
namespace {

bool IsCommentLine(std::string_view line) {
  if (line.empty() || IsDigit(line[0])) return false;
  // A spreadsheet's failed formula in the first column is a bad row.
  for (const std::string_view error : {"#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NUM!", "#NAME?"}) {
    if (line.starts_with(error)) return false;
  }
  return line.starts_with('#') || line.starts_with('%') || line.starts_with("//") ||
         line.starts_with("```");
}

/// Whether no one wrote it as a title: it is what a damaged disk left in place of the first rows.
bool IsGarbled(std::string_view line) {
  using namespace std::string_view_literals;
  constexpr size_t kLongestWord = 512;
  size_t word = 0;
  for (const char c : line) {
    word = Contains(" \t,;|", {&c, 1}) ? 0 : word + 1;
    const bool control = static_cast<uint8_t>(c) < ' ' && !Contains("\0\t\f\x1B"sv, {&c, 1});
    if (control || word > kLongestWord) return true;
  }
  return false;
}

std::string_view WithoutTrailingComment(std::string_view line) {
  const size_t mark = line.find("# ");
  const bool apart = mark != std::string_view::npos && mark > 0 && line[mark - 1] == ' ';
  return apart ? line.substr(0, mark - 1) : line;
}

bool MatchesSpelling(std::string_view keyword, std::string_view spellings) {
  for (const std::string_view spelling : WordsIn(spellings)) {
    if (keyword == spelling) return true;
    const size_t star = spelling.find('*');
    if (star != std::string_view::npos && keyword.starts_with(spelling.substr(0, star)) &&
        keyword.substr(star).ends_with(spelling.substr(star + 1))) {
      return true;
    }
  }
  return false;
}

/// Between blanks, a unit such as "[rad s^-1]" must stay with its name.
std::string JoinUnitsToNames(std::string_view header) {
  std::string joined;
  bool in_unit = false;
  for (const char c : header) {
    if (c == '[' || c == '(') {
      while (joined.ends_with(' ')) joined.pop_back();
      in_unit = true;
    }
    if (c == ']' || c == ')') in_unit = false;
    if (c != ' ' || !in_unit) joined.push_back(c);
  }
  return joined;
}

}  // namespace

TableReader::TableReader(std::unique_ptr<ByteStream> stream, Warnings& warnings)
    : lines_(std::move(stream), &lost_text_), warnings_(warnings) {
  size_t titles = 0;
  while (const auto raw = lines_.Next()) {
    const std::string_view line = Trim(*raw);
    if (line.empty()) continue;
    const bool garbled = IsGarbled(line);
    const bool comment = !garbled && IsCommentLine(line);
    const auto delimiter =
        garbled || comment ? std::nullopt : DelimiterOfDataRow(WithoutTrailingComment(*raw));
    if (delimiter) {
      delimiter_ = *delimiter;
      Split(*raw);
      first_row_cells_ = cells_.size();
      first_row_filled_ = filled_;
      first_row_ends_in_number_ = cells_[filled_ - 1].number.has_value();
      ReadHeader();
      return;
    }
    if (!comment && ++titles > kMaxTitleLines) {
      Fail(fmt::format("found no row of numbers within the limit of {} title lines, only lines "
                       "like {}.",
                       kMaxTitleLines, Quoted(line)),
           "If it is the right file, remove the titles or start each with '#'.");
    }
    if (garbled) {
      lost_text_.push_back({line_number(), raw->size() + 1});
      continue;
    }
    if (preamble_.size() == kMaxTitleLines) preamble_.erase(preamble_.begin());
    preamble_.emplace_back(line);
  }
  RefuseForLackOfRows(titles);
}

void TableReader::RefuseForLackOfRows(size_t titles) const {
  if (!lost_text_.empty()) {
    throw EmptyTableError(name() + ": it has no rows, only zeroed or garbled bytes.",
                          "If it is the right file, copy it again.");
  }
  if (titles <= 1) {
    throw EmptyTableError(
        fmt::format("{}: {}.", name(), preamble_.empty() ? "the file is empty" : "it has no rows"),
        "Was the recording or the copy cut short?");
  }
  throw DatasetError(
      fmt::format("{}: found no rows of numbers, only lines like {}.", name(),
                  Quoted(preamble_.back())),
      "Give a table of plain numbers, with commas, semicolons, tabs or spaces between them.");
}

void TableReader::Split(std::string_view line) {
  SplitRow(WithoutTrailingComment(line), delimiter_, cells_);
  filled_ = FilledCells(cells_);
  ++rows_;
  row_bytes_ += line.size() + 1;
}

void TableReader::ReadHeader() {
  std::vector<Cell> names;
  for (auto line = preamble_.rbegin(); line != preamble_.rend(); ++line) {
    const size_t start = std::min(line->find_first_not_of("#%/ "), line->size());
    const std::string text = JoinUnitsToNames(line->substr(start));
    // A converted file often keeps the header of the original, with another delimiter.
    for (const char delimiter : {delimiter_, ',', kBlanks}) {
      SplitRow(text, delimiter, names);
      const size_t count = FilledCells(names);
      if (count < first_row_filled_ || count > first_row_cells_) continue;
      std::vector<ColumnName>& header = headers_.emplace_back();
      for (size_t i = 0; i < count; ++i) {
        const std::string_view name = names[i].text;
        const size_t bracket = std::min(name.find_first_of("[("), name.size());
        std::string unit = Lower(name.substr(bracket));
        std::erase_if(unit, [](char c) { return std::string_view("[]()").find(c) < 4; });
        header.push_back({Keyword(name.substr(0, bracket)), std::move(unit)});
      }
      break;
    }
  }
}

bool TableReader::NextFilledRow() {
  while (const auto raw = lines_.Next()) {
    const std::string_view line = Trim(*raw);
    if (line.empty() || IsCommentLine(line)) continue;
    // Logs that were joined repeat their header.
    if (!IsDigit(line[0]) && std::ranges::find(preamble_, line) != preamble_.end()) continue;
    Split(*raw);
    if (filled_ > 0) return true;
  }
  WarnOfLostText();
  return false;
}

void TableReader::WarnOfLostText() {
  if (lost_text_.empty()) return;
  uint64_t bytes = 0;
  for (const LostText& lost : lost_text_) bytes += lost.bytes;
  const size_t others = lost_text_.size() - 1;
  warnings_.push_back(
      {fmt::format("{}:{}: skipped {} zeroed or garbled bytes{}, which {} the place of about {}.",
                   name(), lost_text_[0].line, bytes,
                   others > 0 ? " here and in " + CountOf(others, "later line") : "",
                   lost_text_[0].is_padding ? "may stand in" : "stand in",
                   CountOf(std::max<size_t>(RowsIn(bytes), 1), "lost row")),
       "A crash or a failed copy leaves those. Copy the file again."});
}

bool TableReader::IsCutShort() const {
  if (filled_ != first_row_filled_ && cells_.size() < first_row_cells_) return true;
  if (lines_.line_was_ended()) return false;
  // The file ends after a delimiter, or within a number, as in "-" or "1.5e".
  if (filled_ + 1 == first_row_filled_) return true;
  const Cell& last = cells_[filled_ - 1];
  return first_row_ends_in_number_ && !last.number &&
         last.text.find_first_not_of("0123456789.,+-eE") == std::string_view::npos;
}

void TableReader::WarnIfLastNumberSeemsCut() {
  constexpr size_t kRowsToJudgeBy = 20;
  const Cell& last = cells_[filled_ - 1];
  if (last.text.size() >= shortest_last_cell_) return;
  shortest_last_cell_ = last.text.size();
  if (lines_.line_was_ended() || line_number() < kRowsToJudgeBy) return;
  if (!first_row_ends_in_number_ || !last.number) return;
  warnings_.push_back({fmt::format("{}:{}: the last row may be cut short, as it ends in {}, which "
                                   "is shorter than any number above it. It was kept.",
                                   name(), line_number(), Quoted(last.text)),
                       "Check that the file was copied whole."});
}

void TableReader::WarnOfCutRow(size_t line) {
  warnings_.push_back(
      {fmt::format("{}:{}: the last row is cut short and was skipped.", name(), line),
       "Check that the file was copied whole."});
}

bool TableReader::Next() {
  if (!NextFilledRow()) return false;
  const bool cut_short = IsCutShort();
  if (!cut_short && (cells_.size() == first_row_cells_ || filled_ == first_row_filled_)) {
    WarnIfLastNumberSeemsCut();
    return true;
  }
  const size_t line = line_number();
  const size_t found = filled_;
  const bool starts_as_data = cells_[0].number.has_value();
  if (cut_short && starts_as_data && !NextFilledRow()) {
    WarnOfCutRow(line);
    return false;
  }
  throw DatasetError(
      fmt::format("{}:{}: expected {}, found {}.", name(), line,
                  CountOf(first_row_filled_ > 1 ? first_row_filled_ : first_row_cells_, "column"),
                  found),
      cut_short ? "Is the file cut short? Mend or remove the row."
                : "Is a line end missing, or a comma used both in and between numbers?");
}

std::optional<std::vector<size_t>> TableReader::FindColumns(
    std::span<const std::string_view> wanted) const {
  for (const std::vector<ColumnName>& header : headers_) {
    std::vector<size_t> columns;
    for (const std::string_view spellings : wanted) {
      const auto match = std::ranges::find_if(
          header, [&](const ColumnName& name) { return MatchesSpelling(name.keyword, spellings); });
      if (match != header.end()) columns.push_back(static_cast<size_t>(match - header.begin()));
    }
    if (columns.size() == wanted.size()) return columns;
  }
  return std::nullopt;
}

std::optional<size_t> TableReader::FindColumn(std::string_view spellings) const {
  const auto columns = FindColumns({&spellings, 1});
  return columns ? std::optional(columns->front()) : std::nullopt;
}

size_t TableReader::StampColumn() const {
  // A ROS export has both the time of arrival and, better, the header's stamp.
  for (const std::string_view spellings :
       {"*stamp *stampns *stampus *stampms *stamps", "t ts tns time times timens timeus timems"}) {
    if (const auto column = FindColumn(spellings)) return *column;
  }
  // A count of rows before a date.
  constexpr double kLargestCount = 1e7;
  constexpr double kEarliestDateS = 0.9e9;
  if (std::ranges::all_of(Text(0), IsDigit) &&
      TryNumber(0).value_or(kLargestCount) < kLargestCount &&
      TryNumber(1).value_or(0) > kEarliestDateS) {
    return 1;
  }
  const bool unnamed = !headers_.empty() && headers_[0][0].keyword.empty();
  return unnamed && UnitOf(0).empty() && Text(0) == "0" && filled_ > 1 ? 1 : 0;
}

std::string TableReader::UnitOf(size_t column) const {
  for (const std::vector<ColumnName>& header : headers_) {
    if (column < header.size() && !header[column].unit.empty()) return header[column].unit;
  }
  return {};
}

void TableReader::RequireColumns(size_t count, std::string_view layout) const {
  if (cells_.size() >= count) return;
  Fail(fmt::format("expected {}, found {}.", CountOf(count, "column"), filled_),
       fmt::format("The columns are {}.", layout));
}

std::string_view TableReader::Text(size_t column) const {
  return column < cells_.size() ? cells_[column].text : std::string_view();
}

std::optional<double> TableReader::TryNumber(size_t column) const {
  return column < cells_.size() ? cells_[column].number : std::nullopt;
}

double TableReader::CheckedNumber(size_t column, double limit) {
  const std::optional<double> number = TryNumber(column);
  if (!number || !std::isfinite(*number)) {
    FailAtCell(column, "a finite number", "Write it as in -1234.5, or remove the row.");
  }
  if (std::abs(*number) > limit) {
    FailAtCell(column, fmt::format("a number within the limit of {:g}", limit),
               "Are the columns in order, and is no comma used both in and between numbers?");
  }
  // Where both marks occur, one of them groups thousands, and 1.234 may be either number.
  const std::string_view text = cells_[column].text;
  const auto mark = std::ranges::find_if(text, [](char c) { return c == '.' || c == ','; });
  if (mark != text.end()) {
    if (decimal_mark_ == 0) decimal_mark_ = *mark;
    if (decimal_mark_ != *mark) {
      FailAtCell(column, fmt::format("the decimal mark '{}' as before", decimal_mark_),
                 "Save the table with one decimal mark and no thousands separators.");
    }
  }
  return *number;
}

int64_t TableReader::Integer(size_t column) const {
  const std::optional<Stamp> exact = ParseStamp(Text(column));
  if (!exact || exact->billionths != 0) FailAtCell(column, "a whole number", "Mend the row.");
  return exact->whole;
}

Stamp TableReader::StampAt(size_t column) const {
  const std::optional<Stamp> stamp = ParseStamp(Text(column));
  if (!stamp) {
    FailAtCell(column, "a timestamp",
               "Write it as a plain number of s, ms, us or ns, without thousands separators.");
  }
  return *stamp;
}

void TableReader::Fail(std::string_view cause, std::string cure) const {
  throw DatasetError(fmt::format("{}:{}: {}", name(), line_number(), cause), std::move(cure));
}

void TableReader::FailAtCell(size_t column, std::string_view expected, std::string cure) const {
  const std::string_view text = Text(column);
  Fail(fmt::format("column {}: expected {}, found {}.", column + 1, expected,
                   text.empty() ? "an empty cell" : Quoted(text)),
       std::move(cure));
}

}  // namespace rivio::dataset
