#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "common/text/display.h"
#include "report/figures/axes.h"
#include "report/figures/chart_files.h"

namespace rivio {
namespace {

std::string NumberAt(const Series& values, size_t i) {
  return i < values.size() && std::isfinite(values[i]) ? fmt::format("{:.9g}", values[i]) : "";
}

}  // namespace

std::string ChartCsv(const Chart& chart) {
  std::vector<ChartTrace> traces;
  for (const ChartTrace& trace : chart.traces) {
    if (!trace.y.empty() || !trace.high.empty()) traces.push_back(WithExplicitRange(trace));
  }
  for (const auto& [name, level, low, high] : chart.bands)
    traces.push_back({name, kGreyColour, TraceStyle::kRange, {NAN}, {level}, {}, {low}, {high}});
  for (const auto& [name, from_s, to_s] : chart.marks)
    traces.push_back({name, kGreyColour, TraceStyle::kRange, {from_s, to_s}, {}});

  std::vector<std::pair<std::string, Series ChartTrace::*>> columns = {
      {chart.y_label, &ChartTrace::y},
      {"low", &ChartTrace::low},
      {"lower_quartile", &ChartTrace::lower_quartile},
      {"upper_quartile", &ChartTrace::upper_quartile},
      {"high", &ChartTrace::high},
      {"dx", &ChartTrace::dx},
      {"dy", &ChartTrace::dy}};
  std::erase_if(columns, [&traces](const auto& column) {
    return std::ranges::all_of(
        traces, [&](const ChartTrace& trace) { return (trace.*column.second).empty(); });
  });
  std::string csv =
      std::string(kChartCsvMark) + EscapeCsv(chart.x_label.empty() ? "of" : chart.x_label);
  for (const auto& [heading, series] : columns) csv += ',' + EscapeCsv(heading);
  for (const ChartTrace& trace : traces) {
    for (size_t i = 0; i < trace.x.size(); ++i) {
      const double place = std::round(trace.x[i]);
      const bool is_named = place >= 0 && place < static_cast<double>(chart.categories.size());
      csv += fmt::format("\n{},{},{}", EscapeCsv(trace.name), Name(trace.style),
                         is_named ? EscapeCsv(chart.categories[static_cast<size_t>(place)])
                                  : NumberAt(trace.x, i));
      for (const auto& [heading, series] : columns) csv += ',' + NumberAt(trace.*series, i);
    }
  }
  return csv + '\n';
}

}  // namespace rivio
