#include <algorithm>
#include <cmath>
#include <tuple>
#include <utility>

#include "common/lists.h"
#include "common/text/display.h"
#include "report/figures/chart_files.h"
#include "report/figures/trace_shapes.h"
#include "report/tables/columns.h"

namespace rivio {
namespace {

constexpr double kLabelSize = 8;
constexpr double kTickSize = 7;
constexpr double kRowHeight = 9.5;
constexpr double kMargin = 2;
constexpr uint32_t kGridRgb = 0xe2e2e2;
/// Events take the colours after those of x, y and z.
constexpr int kFirstEventColour = 3;

using TickList = std::vector<std::pair<double, std::string>>;

/// The bands and the events as traces, and then the chart's own.
std::vector<ChartTrace> LayersOf(const Chart& chart, const PaperAxis& x, const PaperAxis& y) {
  std::vector<ChartTrace> layers;
  const auto add_area = [&](const std::string& name, int colour, Series xs, double low,
                            double high) {
    layers.push_back(
        {name, colour, TraceStyle::kRange, std::move(xs), {}, {}, {low, low}, {high, high}});
  };
  for (const ChartBand& band : chart.bands) {
    if (band.low < band.high)
      add_area(band.name, kGreyColour, {x.low, x.high}, band.low, band.high);
    layers.push_back(
        {band.name, kGreyColour, TraceStyle::kLine, {x.low, x.high}, {band.level, band.level}});
  }
  std::vector<std::string> names;
  for (const auto& [name, from_s, to_s] : chart.marks) {
    AddOnce(names, name);
    const int colour =
        kFirstEventColour + static_cast<int>(std::ranges::find(names, name) - names.begin());
    if (to_s - from_s > x.value_per_point()) {
      add_area(name, colour, {from_s, to_s}, y.low, y.high);
    } else {
      layers.push_back({name, colour, TraceStyle::kLine, {from_s, from_s}, {y.low, y.high}});
    }
  }
  for (const ChartTrace& trace : chart.traces) {
    if (!trace.y.empty() || !trace.high.empty()) layers.push_back(trace);
  }
  return layers;
}

class ChartLayout {
 public:
  ChartLayout(const Chart& chart, double width_pt)
      : chart_(chart), drawing_{width_pt, kMargin, {}, {}} {
    std::tie(x_, y_) = AxesOf(chart);
  }

  Drawing Draw(const std::string& caption) && {
    if (!caption.empty()) {
      const auto length_of = [](std::string_view text) { return LengthOfText(text, kLabelSize); };
      for (const std::string& row :
           BreakIntoLines(PlainText(caption), drawing_.width - 2 * kMargin, length_of))
        AddRow(row, drawing_.width / 2);
    }
    PlaceAxes();
    DrawGrid();
    const std::vector<ChartTrace> layers = LayersOf(chart_, x_, y_);
    const auto boxes = std::ranges::count(chart_.traces, TraceStyle::kBox, &ChartTrace::style);
    const double box_width = 0.6 / std::max(1.0, static_cast<double>(boxes)) / x_.value_per_point();
    for (const ChartTrace& layer : layers) DrawTrace(layer, x_, y_, box_width, drawing_.shapes);
    drawing_.shapes.push_back({{0, 0.5}, {RectangleOf({x_.from, y_.from}, {x_.to, y_.to})}});
    if (!chart_.x_label.empty()) AddRow(chart_.x_label, (x_.from + x_.to) / 2);
    DrawLegend(layers);
    drawing_.height += kMargin + 2;
    return std::move(drawing_);
  }

 private:
  /// Text that is too long for its room is set smaller.
  void AddText(const std::string& text, PaperPoint at, double size, double anchor, double room,
               bool upright = false) {
    std::string plain = PlainText(text);
    size = std::min(size, room / LengthOfText(plain, 1));
    drawing_.texts.push_back({std::move(plain), at, std::floor(10 * size) / 10, anchor, upright});
  }

  void AddRow(const std::string& text, double centre) {
    drawing_.height += kRowHeight;
    AddText(text, {centre, drawing_.height - 1}, kLabelSize, 0.5, 2 * (drawing_.width - centre));
  }

  TickList TicksOfY() const { return y_.Ticks(std::abs(y_.to - y_.from) / 24); }

  void PlaceAxes() {
    constexpr double kUsualShape = 0.48;
    const bool is_image = chart_.scale == ChartScale::kImage;
    const bool is_equal = is_image || chart_.scale == ChartScale::kEqual;
    const PaperAxis given_x = x_;
    const PaperAxis given_y = y_;
    const double top = drawing_.height + 4;
    // The labels' width decides the shape, and the shape the labels, so it takes two rounds.
    double labels = 15;
    for (int round = 0; round < 2; ++round) {
      x_ = {given_x.low, given_x.high, false, kMargin + kRowHeight + labels + 4,
            drawing_.width - 8};
      const double natural = (given_y.high - given_y.low) / (given_x.high - given_x.low);
      const double shape = is_equal ? std::clamp(natural, 0.35, 1.0) : kUsualShape;
      y_ = {given_y.low, given_y.high, given_y.logarithmic, top + shape * (x_.to - x_.from), top};
      drawing_.height = y_.from;
      if (is_image) std::swap(y_.from, y_.to);
      if (is_equal) {
        const double per_point = std::max(x_.value_per_point(), y_.value_per_point());
        x_.SetValuePerPoint(per_point);
        y_.SetValuePerPoint(per_point);
      }
      for (const auto& [value, text] : TicksOfY())
        labels = std::max(labels, LengthOfText(text, kTickSize));
    }
  }

  void DrawGrid() {
    DrawnShape grid = {{kGridRgb, 0.4}, {}};
    for (const auto& [value, text] : TicksOfY()) {
      const double y = y_.PlaceOf(value);
      grid.lines.push_back({{x_.from, y}, {x_.to, y}});
      AddText(text, {x_.from - 2.5, y + 2.5}, kTickSize, 1, x_.from);
    }
    AddText(chart_.y_label, {kMargin + 6.5, (y_.from + y_.to) / 2}, kLabelSize, 0.5,
            std::abs(y_.to - y_.from) + 10, true);
    TickList ticks = chart_.categories.empty() ? x_.Ticks((x_.to - x_.from) / 36) : TickList();
    for (const std::string& name : chart_.categories) ticks.emplace_back(ticks.size(), name);
    const double room = (x_.to - x_.from) / std::max(1.0, static_cast<double>(ticks.size()));
    double longest = 0;
    for (const auto& [value, text] : ticks)
      longest = std::max(longest, LengthOfText(text, kTickSize));
    // Labels that would touch stand upright.
    const bool upright = longest > room - 1;
    const double depth = upright ? std::min(longest, 90.0) + 3 : kRowHeight;
    for (const auto& [value, text] : ticks) {
      const double x = x_.PlaceOf(value);
      if (chart_.categories.empty()) grid.lines.push_back({{x, y_.from}, {x, y_.to}});
      if (upright) {
        AddText(text, {x + 2.5, drawing_.height + 3}, kTickSize, 1, depth - 3, true);
      } else {
        AddText(text, {x, drawing_.height + 8.5}, kTickSize, 0.5, 2 * (drawing_.width - x));
      }
    }
    drawing_.height += depth;
    if (!grid.lines.empty()) drawing_.shapes.push_back(std::move(grid));
  }

  /// Each entry is its traces in small.
  void DrawLegend(const std::vector<ChartTrace>& layers) {
    constexpr double kSampleWidth = 16;
    std::vector<std::string> names;
    double left = drawing_.width;
    for (const ChartTrace& layer : layers) {
      if (std::ranges::count(names, layer.name) +
              std::ranges::count(chart_.categories, layer.name) >
          0)
        continue;
      names.push_back(layer.name);
      const double length = kSampleWidth + 3 + LengthOfText(layer.name, kTickSize);
      if (left + length > drawing_.width - kMargin) {
        left = kMargin + kRowHeight;
        drawing_.height += kRowHeight;
      }
      const PaperAxis x = {0, 1, false, left, left + kSampleWidth};
      const PaperAxis y = {-1, 1, false, drawing_.height + 1, drawing_.height - 6};
      std::vector<TraceStyle> styles;
      for (const ChartTrace& each : layers) {
        if (each.name != layer.name || std::ranges::count(styles, each.style) > 0) continue;
        styles.push_back(each.style);
        DrawTrace(SampleOf(each), x, y, kSampleWidth / 2, drawing_.shapes);
      }
      AddText(layer.name, {x.to + 3, drawing_.height}, kTickSize, 0, drawing_.width - x.to - 3);
      left += length + 8;
    }
  }

  static ChartTrace SampleOf(const ChartTrace& trace) {
    using enum TraceStyle;
    const int colour = trace.colour;
    if (trace.style == kBounds || trace.style == kRange)
      return {"", colour, kRange, {0, 1}, {}, {}, {-1, -1}, {1, 1}};
    if (trace.style == kLine || trace.style == kUnderlay)
      return {"", colour, trace.style, {0, 1}, {0, 0}};
    if (trace.style == kMarkedLine) return {"", colour, kMarkedLine, {0.15, 0.85}, {0, 0}};
    return {"", colour, trace.style, {0.5}, {0}, {}, {}, {}, {-1}, {1}, {0.5}, {0}};
  }

  const Chart& chart_;
  Drawing drawing_;  ///< Its height is that of what has been drawn so far.
  PaperAxis x_;
  PaperAxis y_;
};

}  // namespace

Drawing DrawChart(const Chart& chart, const std::string& caption, double width_pt) {
  return ChartLayout(chart, width_pt).Draw(caption);
}

}  // namespace rivio
