#pragma once

#include <string>
#include <string_view>

#include "report/charts/chart.h"
#include "report/figures/drawing.h"

namespace rivio {

/// Fits a column of LaTeX's two-column article, which is narrower than most journals'.
inline constexpr double kColumnWidthPt = 228;

/// `caption` stands above it, unless that is empty.
Drawing DrawChart(const Chart& chart, const std::string& caption, double width_pt);

inline constexpr std::string_view kChartCsvMark = "trace,drawn_as,";

/// A row for each point that is drawn, and for each band and event.
std::string ChartCsv(const Chart& chart);

}  // namespace rivio
