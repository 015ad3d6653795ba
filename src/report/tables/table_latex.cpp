#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "common/text/display.h"
#include "common/text/strings.h"
#include "common/text/unicode.h"
#include "report/tables/columns.h"

namespace rivio {
namespace {

// Of the article class with two columns on A4, which is narrower than on letter paper.
constexpr double kLatexColumnPt = 220;
constexpr double kLatexPagePt = 450;
constexpr double kLatexGapPt = 8;
constexpr double kLatexDigitPt = 4.26;
constexpr size_t kMostLinesInFloat = 40;

/// No less than its width in Computer Modern at 8 pt.
double LetterWidthPt(std::string_view letter) {
  constexpr double kWidestPt = 8.8;
  // One that LaTeX lacks is spelt out.
  if (letter.size() > 1) return EscapeLatex(letter) == letter ? kWidestPt : 12 * kLatexDigitPt;
  constexpr std::array<std::pair<std::string_view, double>, 6> kWidths = {
      {{"il.,:;![]|", 2.4},
       {" jf-", 2.9},
       {"trsI()_", 3.4},
       {"0123456789aceogz/*", kLatexDigitPt},
       {"bdhknpquvxy", 4.75},
       {"MW", kWidestPt}}};
  for (const auto& [letters, width_pt] : kWidths) {
    if (letters.find(letter) != std::string_view::npos) return width_pt;
  }
  return 7.1;
}

double LatexWidthPt(std::string_view text, Tone tone = Tone::kPlain) {
  double width_pt = 0;
  while (!text.empty()) {
    const size_t bytes = std::max<size_t>(FirstCodePoint(text).bytes, 1);
    width_pt += LetterWidthPt(text.substr(0, bytes));
    text.remove_prefix(bytes);
  }
  return (tone == Tone::kPlain ? 1.02 : 1.2) * width_pt;
}

double LatexCellWidthPt(const TableCell& cell) {
  return LatexWidthPt(PlainText(cell.text), cell.tone) +
         (cell.note.empty() ? 0 : LatexWidthPt(' ' + PlainText(cell.note)));
}

/// Lets a line break inside each word that is wider than `room_pt`.
std::string BreakableLatex(std::string_view text, double room_pt, Tone tone = Tone::kPlain) {
  const std::string plain = PlainText(WithoutAbsolutePaths(text));
  const auto width_of = [tone](std::string_view part) { return LatexWidthPt(part, tone); };
  std::string latex;
  size_t end = 0;
  for (const std::string& line : BreakIntoLines(plain, room_pt, width_of)) {
    if (end > 0) latex += plain[end] == ' ' ? " " : "\\allowbreak{}";
    for (const char letter : line) end = plain.find(letter, end) + 1;
    latex += EscapeLatex(line);
  }
  // The usual forms of these two come from a font that small installations have only as bitmaps.
  ReplaceAll(latex, "\u00b1", "$\\pm$");
  ReplaceAll(latex, "\\textquotesingle{}", "{'}");
  return latex;
}

struct LatexRow {
  std::string text;
  size_t lines = 1;
};

LatexRow LatexRowOf(const ReportTable& table, const CellRow& row, const TablePart& part) {
  constexpr std::array kFaces = {"", "textbf", "textbf", "textit"};
  LatexRow set;
  for (const FittedColumn& column : part) {
    if (column.index >= row.size()) break;
    const TableCell& cell = row[column.index];
    std::string text = BreakableLatex(cell.text, column.width, cell.tone);
    if (cell.tone != Tone::kPlain)
      text = fmt::format("\\{}{{{}}}", kFaces.at(static_cast<size_t>(cell.tone)), text);
    text = JoinText(std::array{text, BreakableLatex(cell.note, column.width)}, " ");
    if (LatexCellWidthPt(cell) > column.width) {
      const auto width_of = [&cell](std::string_view each) {
        return LatexWidthPt(each, cell.tone);
      };
      set.lines =
          std::max(set.lines, BreakIntoLines(WholeText(cell), column.width, width_of).size());
      text = fmt::format("\\parbox[t]{{{:.1f}pt}}{{\\ragged{} {}\\strut}}", column.width,
                         column.index < table.text_columns ? "right" : "left", text);
    }
    set.text += (&column == part.data() ? "" : " & ") + text;
  }
  set.text += " \\\\\n";
  return set;
}

/// The tabulars of one part, each short enough for a page.
std::vector<std::string> TabularsOf(const ReportTable& table, const TablePart& part) {
  std::string letters;
  for (const FittedColumn& column : part) letters += column.index < table.text_columns ? 'l' : 'r';
  const LatexRow header = LatexRowOf(table, table.header, part);
  std::vector<std::string> tabulars;
  size_t lines = kMostLinesInFloat;
  for (const CellRow& cells : table.rows) {
    const LatexRow row = LatexRowOf(table, cells, part);
    if (lines + row.lines > kMostLinesInFloat) {
      tabulars.push_back(
          fmt::format("\\begin{{tabular}}{{{}}}\n\\hline\n{}\\hline\n", letters, header.text));
      lines = header.lines;
    } else if (&cells == &table.rows.back() + 1 - table.summary_rows) {
      tabulars.back() += "\\hline\n";
    }
    tabulars.back() += row.text;
    lines += row.lines;
  }
  for (std::string& tabular : tabulars) tabular += "\\hline\n\\end{tabular}\n";
  return tabulars;
}

void AddFloats(const ReportTable& table, std::string_view legend,
               std::vector<std::string>& floats) {
  const size_t first = floats.size();
  for (const TablePart& part :
       FitColumns(table, {kLatexPagePt, kLatexGapPt, kLatexDigitPt}, LatexCellWidthPt)) {
    double width_pt = 0;
    for (const FittedColumn& column : part) width_pt += column.width + kLatexGapPt;
    // Floats of one kind keep their order.
    const bool is_continued = floats.size() > first;
    const char* kind = is_continued || width_pt > kLatexColumnPt ? "table*" : "table";
    for (const std::string& tabular : TabularsOf(table, part)) {
      floats.push_back(fmt::format(
          "\\begin{{{0}}}[tp]\n\\caption{{{1}{2}}}\n\\smallskip\\centering\\frenchspacing"
          "\\fontsize{{8}}{{10}}\\selectfont\\setlength{{\\tabcolsep}}{{4pt}}\n{3}{4}\\end{{{0}}}"
          "\n\n",
          kind, BreakableLatex(table.title, kLatexColumnPt / 2),
          floats.size() > first ? " (continued)" : "", tabular,
          legend.empty() ? "" : "\\par\\smallskip\n" + ParagraphLatex(legend)));
    }
  }
}

}  // namespace

std::string ParagraphLatex(std::string_view text) {
  return fmt::format("{{\\raggedright {}\\par}}\n", BreakableLatex(text, kLatexColumnPt / 2));
}

std::string TablesLatex(std::span<const ReportTable> tables, std::string_view legend) {
  // LaTeX can hold back only so many.
  constexpr size_t kMostWaitingFloats = 16;
  std::vector<std::string> floats;
  for (const ReportTable& table : tables) {
    if (!table.rows.empty()) AddFloats(table, legend, floats);
  }
  std::string text;
  for (size_t i = 0; i < floats.size(); ++i) {
    if (i > 0 && i % kMostWaitingFloats == 0) text += "\\clearpage\n\n";
    text += floats[i];
  }
  return text;
}

}  // namespace rivio
