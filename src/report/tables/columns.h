#pragma once

#include <cstddef>
#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "report/tables/table.h"

// How text and tables are made to fit, on a terminal and on paper alike.

namespace rivio {

using WidthOfText = std::function<double(std::string_view)>;

/// The width on a terminal.
double LettersIn(std::string_view text);

/// Breaks at spaces. A word that is too wide by itself is cut.
std::vector<std::string> BreakIntoLines(std::string_view text, double room,
                                        const WidthOfText& width_of);

/// All in one unit.
struct TableRoom {
  double width = 0;
  double gap = 0;     ///< Each column takes it beside its own width.
  double letter = 0;  ///< The width of a usual letter.
};

struct FittedColumn {
  size_t index = 0;
  double width = 0;  ///< Wider cells must be broken into lines.
};

using TablePart = std::vector<FittedColumn>;

/// One part if narrower columns of text are enough. Otherwise the figures are shared out among
/// several parts, each of which repeats the columns of text.
std::vector<TablePart> FitColumns(const ReportTable& table, const TableRoom& room,
                                  const std::function<double(const TableCell&)>& width_of);

/// Its text and its note.
std::string WholeText(const TableCell& cell);

}  // namespace rivio
