#include "report/charts/chart.h"

#include <algorithm>
#include <array>
#include <cctype>
#include <cmath>

namespace rivio {

std::string_view Name(TraceStyle style) {
  constexpr std::array kNames = {"line",   "underlay", "markedLine", "points", "rings",
                                 "bounds", "range",    "box",        "arrows"};
  return kNames.at(static_cast<size_t>(style));
}

bool Chart::HasPoints() const {
  const auto is_number = [](double value) { return std::isfinite(value); };
  return std::ranges::any_of(traces, [&](const ChartTrace& trace) {
    return std::ranges::any_of(trace.y, is_number) || std::ranges::any_of(trace.high, is_number);
  });
}

std::string KeyOfTitle(std::string_view title) {
  std::string key;
  for (const unsigned char character : title) {
    if (std::isalnum(character) != 0) {
      key += static_cast<char>(std::tolower(character));
    } else if (!key.empty() && key.back() != '-') {
      key += '-';
    }
  }
  if (key.ends_with('-')) key.pop_back();
  return key;
}

}  // namespace rivio
