#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <functional>
#include <vector>

#include "rivio/report/plots.h"

namespace rivio {

inline constexpr size_t kMaxPlotPoints = 400;

/// The indices to draw out of `count`: evenly spread, with the first and the last.
inline std::vector<size_t> PlotIndices(size_t count) {
  std::vector<size_t> indices(std::min(count, kMaxPlotPoints));
  for (size_t i = 1; i < indices.size(); ++i) indices[i] = i * (count - 1) / (indices.size() - 1);
  return indices;
}

/// As many, but those of the least and the greatest value in each stretch, so that no peak is lost.
std::vector<size_t> ExtremeIndices(size_t count, const std::function<double(size_t)>& value_at);

/// Those of the extremes of the position error, which is thus drawn at its own times.
std::vector<size_t> ErrorIndices(std::span<const AbsoluteError> errors);

/// Adds `event`, as a part of the last one if that has its name and ended within `near_s`.
void AddOrExtend(PlotEvent event, double near_s, std::vector<PlotEvent>& events);

inline double RoundDecimals(double value, int decimals) {
  const double scale = std::pow(10.0, decimals);
  return std::round(value * scale) / scale + 0.0;  // Adding zero turns -0 into 0.
}

inline double RoundSignificant(double value, int digits) {
  if (!std::isnormal(value)) return value;
  const int exponent = static_cast<int>(std::floor(std::log10(std::abs(value))));
  return RoundDecimals(value, std::clamp(digits - 1 - exponent, 0, 18));
}

/// Three significant digits, which keep a page small.
inline double RoundForPlot(double value) {
  return RoundSignificant(value, 3);
}

/// The path and the APE. A tick of the stamps is a nanosecond, or a row where there are none.
RunPlot PlotErrors(std::span<const AbsoluteError> errors, int64_t origin_ns, double s_per_tick);

}  // namespace rivio
