#pragma once

#include <cstddef>
#include <string>
#include <utility>
#include <vector>

namespace rivio {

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
};

// Each gives nothing for a table without rows.

/// Aligned columns for a terminal.
std::string TableText(const ReportTable& table);
std::string TableMarkdown(const ReportTable& table);
/// Needs no package.
std::string TableLatex(const ReportTable& table);
std::string TableHtml(const ReportTable& table);

}  // namespace rivio
