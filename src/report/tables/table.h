#pragma once

#include <cstddef>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace rivio {

/// kBest and kGood are for what a verdict supports.
enum class Tone { kPlain, kBest, kGood, kBad };

/// All text here is raw; each format escapes it.
struct TableCell {
  TableCell(std::string text = {}, std::string note = {}, Tone tone = Tone::kPlain)
      : text(std::move(text)), note(std::move(note)), tone(tone) {}

  std::string text;
  std::string note;  ///< Lesser text after it, such as a range.
  Tone tone;
};

using CellRow = std::vector<TableCell>;

struct ReportTable {
  std::string title;
  CellRow header;
  std::vector<CellRow> rows;
  size_t text_columns = 1;  ///< These come first, and are set to the left.
  size_t summary_rows = 0;  ///< These come last.
};

// Each gives nothing for a table without rows.

/// Aligned columns, within a terminal's width. A star stands for the best.
std::string TableText(const ReportTable& table);
std::string TableMarkdown(const ReportTable& table);
/// Each cell of the body has its column's heading as `data-label`.
std::string TableHtml(const ReportTable& table);
/// Floats that fit an article of two columns, with `legend` below each. They need no package.
std::string TablesLatex(std::span<const ReportTable> tables, std::string_view legend);
/// A paragraph that fits a column of that article.
std::string ParagraphLatex(std::string_view text);

inline constexpr size_t kTerminalColumns = 100;

/// Breaks each line that is wider than a terminal, and indents what follows the break. A word is
/// never cut, so that a long path can still be copied.
std::string WrapForTerminal(std::string_view text);

}  // namespace rivio
