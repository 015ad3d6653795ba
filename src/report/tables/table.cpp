#include "report/tables/table.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "common/lists.h"
#include "common/text/display.h"
#include "common/text/strings.h"
#include "report/tables/columns.h"

namespace rivio {
namespace {

std::string StarredText(const TableCell& cell) {
  return WholeText({cell.tone == Tone::kBest ? cell.text + '*' : cell.text, cell.note});
}

/// Where that is enough, it breaks just before the note.
std::vector<std::string> LinesOfCell(const TableCell& cell, double room) {
  const std::string whole = StarredText(cell);
  std::vector<std::string> halves = {StarredText({cell.text, "", cell.tone}), PlainText(cell.note)};
  if (LettersIn(whole) > room && std::max(LettersIn(halves[0]), LettersIn(halves[1])) <= room)
    return halves;
  return BreakIntoLines(whole, room, LettersIn);
}

std::string TextRow(const ReportTable& table, const CellRow& row, const TablePart& part) {
  std::vector<std::string> lines(1);
  size_t start = 0;
  for (const FittedColumn& column : part) {
    if (column.index >= row.size()) break;
    const auto width = static_cast<size_t>(column.width);
    const std::vector<std::string> pieces = LinesOfCell(row[column.index], column.width);
    lines.resize(std::max(lines.size(), pieces.size()));
    start += 2;
    for (size_t i = 0; i < pieces.size(); ++i) {
      const size_t indent =
          column.index < table.text_columns ? 0 : width - std::min(width, TextWidth(pieces[i]));
      lines[i].append(start + indent - TextWidth(lines[i]), ' ').append(pieces[i]);
    }
    start += width;
  }
  std::string text;
  for (const std::string& line : lines)
    text.append(line, 0, line.find_last_not_of(' ') + 1) += '\n';
  return text;
}

std::string MarkdownRow(const CellRow& row) {
  constexpr std::array kMarks = {"", "**", "**", "*"};
  std::string line = "|";
  for (const TableCell& cell : row) {
    const char* mark = cell.text.empty() ? "" : kMarks.at(static_cast<size_t>(cell.tone));
    const std::array parts = {mark + EscapeMarkdown(cell.text) + mark, EscapeMarkdown(cell.note)};
    line += fmt::format(" {} |", JoinText(parts, " "));
  }
  return line + '\n';
}

/// A narrow column may break between words, but not at the hyphen of a name.
std::string WithNamesWhole(const std::string& html) {
  const auto whole = [](std::string_view word) {
    return Contains(word, "-") && word.size() > 1 ? fmt::format("<span>{}</span>", word)
                                                  : std::string(word);
  };
  return JoinText(Mapped(WordsIn(html), whole), " ");
}

std::string HtmlRow(const ReportTable& table, const CellRow& row, std::string_view tag) {
  constexpr std::array kToneClasses = {"", "best", "good", "bad"};
  constexpr size_t kLongestUnwrapped = 48;
  std::string html = "<tr>";
  for (size_t column = 0; column < row.size(); ++column) {
    const TableCell& cell = row[column];
    const std::array<std::string, 3> classes = {column < table.text_columns ? "text" : "",
                                                cell.text.size() > kLongestUnwrapped ? "prose" : "",
                                                kToneClasses.at(static_cast<size_t>(cell.tone))};
    const std::string names = JoinText(classes, " ");
    std::string attributes = names.empty() ? "" : fmt::format(" class=\"{}\"", names);
    if (&row != &table.header) {
      const std::string label = column < table.header.size() ? WholeText(table.header[column]) : "";
      attributes += fmt::format(" data-label=\"{}\"", EscapeMarkup(label));
    }
    std::string text = EscapeMarkup(cell.text);
    if (names == "text" && tag == "td") text = WithNamesWhole(text);
    html += fmt::format("<{0}{1}>{2}{3}</{0}>", tag, attributes, text,
                        cell.note.empty() ? "" : " <small>" + EscapeMarkup(cell.note) + "</small>");
  }
  return html + "</tr>\n";
}

}  // namespace

std::string TableText(const ReportTable& table) {
  if (table.rows.empty()) return {};
  std::string text = table.title.empty() ? "" : WrapForTerminal(PlainText(table.title)) + '\n';
  const auto width_of = [](const TableCell& cell) { return LettersIn(StarredText(cell)); };
  for (const TablePart& part : FitColumns(table, {kTerminalColumns, 2, 1}, width_of)) {
    text += TextRow(table, table.header, part);
    for (const CellRow& row : table.rows) text += TextRow(table, row, part);
    text += '\n';
  }
  return text;
}

std::string TableMarkdown(const ReportTable& table) {
  if (table.rows.empty()) return {};
  std::string text = table.title.empty() ? "" : "### " + EscapeMarkdown(table.title) + "\n\n";
  text += MarkdownRow(table.header);
  for (size_t column = 0; column < table.header.size(); ++column) {
    text += column < table.text_columns ? "|---" : "|--:";
  }
  text += "|\n";
  for (const CellRow& row : table.rows) text += MarkdownRow(row);
  return text + '\n';
}

std::string TableHtml(const ReportTable& table) {
  if (table.rows.empty()) return {};
  std::string html = table.title.empty() ? "" : "<h3>" + EscapeMarkup(table.title) + "</h3>\n";
  html += "<div class=\"table\"><table>\n<thead>";
  html += HtmlRow(table, table.header, "th") + "</thead>\n<tbody>\n";
  for (const CellRow& row : table.rows) html += HtmlRow(table, row, "td");
  return html + "</tbody></table></div>\n";
}

}  // namespace rivio
