#include "report/tables/table.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "common/text/display.h"

namespace rivio {
namespace {

std::string WholeText(const TableCell& cell) {
  return JoinText(std::array{cell.text, cell.note}, " ");
}

std::string TextRow(const ReportTable& table, const CellRow& row,
                    const std::vector<size_t>& widths) {
  std::string line;
  for (size_t column = 0; column < row.size(); ++column) {
    const std::string text = PlainText(WholeText(row[column]));
    const std::string padding(widths[column] - TextWidth(text), ' ');
    line.append("  ").append(column < table.text_columns ? text + padding : padding + text);
  }
  line.erase(line.find_last_not_of(' ') + 1);
  return line + '\n';
}

/// `strong` is a format with one field, for the cells that stand out.
std::string MarkedRow(const CellRow& row, std::string (*escape)(std::string_view),
                      std::string_view strong, std::string_view separator) {
  std::string line;
  for (const TableCell& cell : row) {
    if (&cell != &row.front()) line += separator;
    std::string text = escape(cell.text);
    if (cell.tone != Tone::kPlain && !text.empty()) text = fmt::format(fmt::runtime(strong), text);
    line += JoinText(std::array{text, escape(cell.note)}, " ");
  }
  return line;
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
    html += fmt::format("<{0}{1}>{2}{3}</{0}>", tag,
                        names.empty() ? "" : fmt::format(" class=\"{}\"", names),
                        EscapeMarkup(cell.text),
                        cell.note.empty() ? "" : " <small>" + EscapeMarkup(cell.note) + "</small>");
  }
  return html + "</tr>\n";
}

}  // namespace

std::string TableText(const ReportTable& table) {
  if (table.rows.empty()) return {};
  std::vector<size_t> widths;
  const auto widen = [&widths](const CellRow& row) {
    widths.resize(std::max(widths.size(), row.size()));
    for (size_t column = 0; column < row.size(); ++column) {
      widths[column] = std::max(widths[column], TextWidth(PlainText(WholeText(row[column]))));
    }
  };
  widen(table.header);
  std::ranges::for_each(table.rows, widen);

  std::string text = table.title.empty() ? "" : PlainText(table.title) + '\n';
  text += TextRow(table, table.header, widths);
  for (const CellRow& row : table.rows) text += TextRow(table, row, widths);
  return text + '\n';
}

std::string TableMarkdown(const ReportTable& table) {
  if (table.rows.empty()) return {};
  const auto line = [](const CellRow& row) {
    return fmt::format("| {} |\n", MarkedRow(row, EscapeMarkdown, "**{}**", " | "));
  };
  std::string text = table.title.empty() ? "" : "### " + EscapeMarkdown(table.title) + "\n\n";
  text += line(table.header);
  for (size_t column = 0; column < table.header.size(); ++column) {
    text += column < table.text_columns ? "|---" : "|--:";
  }
  text += "|\n";
  for (const CellRow& row : table.rows) text += line(row);
  return text + '\n';
}

std::string TableLatex(const ReportTable& table) {
  if (table.rows.empty()) return {};
  const auto line = [](const CellRow& row) {
    return MarkedRow(row, EscapeLatex, "\\textbf{{{}}}", " & ") + " \\\\\n";
  };
  std::string columns(table.header.size(), 'r');
  std::fill_n(columns.begin(), std::min(table.text_columns, columns.size()), 'l');
  std::string text = fmt::format("\\begin{{tabular}}{{{}}}\n", columns);
  text += fmt::format("\\multicolumn{{{}}}{{l}}{{{}}} \\\\\n", columns.size(),
                      EscapeLatex(table.title));
  text += fmt::format("\\hline\n{}\\hline\n", line(table.header));
  for (const CellRow& row : table.rows) text += line(row);
  return text + "\\hline\n\\end{tabular}\n\n";
}

std::string TableHtml(const ReportTable& table) {
  if (table.rows.empty()) return {};
  std::string html = table.title.empty() ? "" : "<h3>" + EscapeMarkup(table.title) + "</h3>\n";
  html += "<div class=\"table\" tabindex=\"0\"><table>\n<thead>";
  html += HtmlRow(table, table.header, "th") + "</thead>\n<tbody>\n";
  for (const CellRow& row : table.rows) html += HtmlRow(table, row, "td");
  return html + "</tbody></table></div>\n";
}

}  // namespace rivio
