#pragma once

#include <string>
#include <utility>
#include <vector>

#include "report/charts/chart.h"

namespace rivio {

/// Turns values into places on the paper.
struct PaperAxis {
  double low = 0;
  double high = 1;
  bool logarithmic = false;
  double from = 0;  ///< The place of `low`.
  double to = 1;

  /// NaN for a value that it cannot show. One beyond its ends lies on them.
  double PlaceOf(double value) const;
  /// Round values with their labels, about `count` of them.
  std::vector<std::pair<double, std::string>> Ticks(double count) const;
  /// Widens it about its middle until a point stands for so much.
  void SetValuePerPoint(double value);
  double value_per_point() const;
};

/// Those of x and y, wide enough for all that the chart shows. Their places are yet to be set.
std::pair<PaperAxis, PaperAxis> AxesOf(const Chart& chart);

/// `trace`, with bounds turned into the range that they stand for.
ChartTrace WithExplicitRange(ChartTrace trace);

}  // namespace rivio
