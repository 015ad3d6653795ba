#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "rivio/report/plots.h"

// What a chart shows. The page and the figure files are both drawn from this.

namespace rivio {

enum class TraceStyle {
  kLine,
  kUnderlay,  ///< Broad and pale, for a line that others follow closely.
  kMarkedLine,
  kPoints,
  kRings,   ///< Draws the eye to points.
  kBounds,  ///< The area within kBoundsInSigmas times `y` of zero.
  kRange,   ///< The area from `low` to `high`.
  kBox,     ///< A box plot about each median, with whiskers to `low` and `high`.
  kArrows,
};

std::string_view Name(TraceStyle style);

inline constexpr double kBoundsInSigmas = 3;

/// Other colours count from zero, and mean the same throughout a page.
inline constexpr int kInkColour = -1;
inline constexpr int kGreyColour = -2;

inline constexpr const char* kTimeAxis = "Time (s)";

struct ChartTrace {
  std::string name;  ///< Traces of one name share a legend entry.
  int colour = kInkColour;
  TraceStyle style = TraceStyle::kLine;
  Series x;
  Series y;
  std::vector<int> breaks = {};
  Series low = {};  ///< With `high`, the ends of a bar through each point.
  Series high = {};
  Series lower_quartile = {};
  Series upper_quartile = {};
  Series dx = {};
  Series dy = {};
  Series t_s = {};       ///< Of a path, along which a cursor moves.
  std::string key = {};  ///< Traces of one key hide together. If it is empty, the name serves.
  bool fixed = false;    ///< It never hides.
};

/// A level, with the range around it that is as good.
struct ChartBand {
  std::string name;
  double level = 0;
  double low = 0;
  double high = 0;
};

enum class ChartScale {
  kLinear,
  kFromZero,
  kLogarithmic,  ///< In y.
  kEqual,        ///< A metre is as long in x as in y.
  kImage,        ///< Likewise, with y downwards, over the chart's width and height.
};

struct Chart {
  std::string title;
  std::string x_label;
  std::string y_label;
  ChartScale scale = ChartScale::kLinear;
  std::vector<ChartTrace> traces = {};
  std::vector<ChartBand> bands = {};
  std::vector<std::string> categories = {};  ///< Names for x = 0, 1, 2 and so on.
  std::vector<PlotEvent> marks = {};
  int width_px = 0;
  int height_px = 0;

  bool HasPoints() const;
};

/// Charts under one heading.
struct ChartGroup {
  std::string title;
  std::string note;
  std::vector<Chart> charts;
  const SampleFrame* sample = nullptr;
  std::string file_prefix = {};  ///< Where the titles alone would not tell charts apart.
};

/// A title as addresses and file names have it, as in "position-error".
std::string KeyOfTitle(std::string_view title);

}  // namespace rivio
