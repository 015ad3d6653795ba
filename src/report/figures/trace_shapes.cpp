#include "report/figures/trace_shapes.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>
#include <utility>

namespace rivio {
namespace {

constexpr double kLineWidth = 0.9;
constexpr double kThinWidth = 0.5;
constexpr size_t kLooks = 6;

/// Okabe and Ito's colours, which the colour-blind can tell apart.
Pen PenOf(int colour) {
  if (colour < 0) return {colour == kInkColour ? 0x000000U : 0x777777U, kLineWidth};
  static const std::array<Pen, kLooks> kPens = {{{0x0072b2, kLineWidth},
                                                 {0xd55e00, kLineWidth, {3.6, 1.35}},
                                                 {0x009e73, kLineWidth, {0.9, 1.35}},
                                                 {0xcc79a7, kLineWidth, {4.5, 1.35, 0.9, 1.35}},
                                                 {0xe69f00, kLineWidth, {1.8, 1.8}},
                                                 {0x56b4e9, kLineWidth, {6.3, 1.8}}}};
  // Beyond the sixth, the colours come again with other dashes.
  const auto index = static_cast<size_t>(colour);
  return {kPens.at(index % kLooks).rgb, kLineWidth,
          kPens.at((index + index / kLooks) % kLooks).dashes};
}

/// Every other corner lies at `waist` times the radius, which makes a star.
Polyline PolygonAt(const PaperPoint& centre, double radius, int corners, double turns,
                   double waist = 1) {
  Polyline outline;
  outline.reserve(corners + 1);
  for (int i = 0; i <= corners; ++i) {
    const double angle_rad = 2 * std::numbers::pi * (turns + 1.0 * i / corners);
    const double reach = i % 2 == 1 ? waist * radius : radius;
    outline.push_back(
        {centre.x + reach * std::sin(angle_rad), centre.y - reach * std::cos(angle_rad)});
  }
  return outline;
}

Polyline MarkerAt(const PaperPoint& centre, int colour) {
  if (colour < 0) return PolygonAt(centre, 0.7, 6, 0);
  struct Marker {
    double radius;
    int corners;
    double turns;
    double waist;
  };
  constexpr std::array<Marker, kLooks> kMarkers = {{{1.8, 12, 0, 1},
                                                    {2.3, 4, 0.125, 1},
                                                    {2.4, 3, 0, 1},
                                                    {2.3, 4, 0, 1},
                                                    {2.9, 8, 0.125, 0.3},
                                                    {2.9, 8, 0, 0.3}}};
  const auto& [radius, corners, turns, waist] = kMarkers.at(colour % kLooks);
  return PolygonAt(centre, radius, corners, turns, waist);
}

class TraceDrawer {
 public:
  TraceDrawer(const ChartTrace& trace, const PaperAxis& x, const PaperAxis& y,
              std::vector<DrawnShape>& shapes)
      : trace_(trace), x_(x), y_(y), pen_(PenOf(trace.colour)), shapes_(shapes) {}

  void Line(const Series& values) { Add(pen_, Stretches(values)); }
  void Underlay() { Add({pen_.rgb, 3 * kLineWidth, {}, true}, Stretches(trace_.y)); }

  /// Its edges carry the dashes.
  void Range() {
    std::vector<Polyline> outlines = Stretches(trace_.high);
    const std::vector<Polyline> lows = Stretches(trace_.low);
    Add({pen_.rgb, kThinWidth / 2, pen_.dashes}, outlines);
    Add({pen_.rgb, kThinWidth / 2, pen_.dashes}, lows);
    for (size_t i = 0; i < std::min(outlines.size(), lows.size()); ++i)
      outlines[i].insert(outlines[i].end(), lows[i].rbegin(), lows[i].rend());
    Add({pen_.rgb, 0, {}, true}, outlines);
  }

  void Markers() {
    ForEachPoint({pen_.rgb}, [&](size_t i) { return MarkerAt(At(trace_.y, i), trace_.colour); });
  }
  void Rings() {
    ForEachPoint(thin(), [&](size_t i) { return PolygonAt(At(trace_.y, i), 4, 16, 0); });
  }
  void Bars() {
    ForEachPoint(thin(), [&](size_t i) { return Polyline{At(trace_.low, i), At(trace_.high, i)}; });
  }

  void Boxes(double width) {
    const auto box = [&](const Series& from, const Series& to) {
      return [&, from = &from, to = &to](size_t i) {
        const PaperPoint low = At(*from, i);
        return RectangleOf({low.x - width / 2, low.y}, {low.x + width / 2, At(*to, i).y});
      };
    };
    ForEachPoint({pen_.rgb, 0, {}, true}, box(trace_.lower_quartile, trace_.upper_quartile));
    ForEachPoint(thin(), box(trace_.lower_quartile, trace_.upper_quartile));
    ForEachPoint(thin(), box(trace_.y, trace_.y));
  }

  void Arrows() {
    ForEachPoint({pen_.rgb, kLineWidth * 0.8}, [&](size_t i) -> Polyline {
      if (i >= std::min(trace_.dx.size(), trace_.dy.size())) return {};
      const PaperPoint tail = At(trace_.y, i);
      const PaperPoint tip = {x_.PlaceOf(trace_.x[i] + trace_.dx[i]),
                              y_.PlaceOf(trace_.y[i] + trace_.dy[i])};
      const double share = std::min(0.5, 2.5 / std::hypot(tip.x - tail.x, tip.y - tail.y));
      const PaperPoint back = {share * (tail.x - tip.x), share * (tail.y - tip.y)};
      return {tail,
              tip,
              {tip.x + back.x - back.y / 2, tip.y + back.y + back.x / 2},
              tip,
              {tip.x + back.x + back.y / 2, tip.y + back.y - back.x / 2}};
    });
  }

 private:
  static bool IsShown(const PaperPoint& point) { return std::isfinite(point.x + point.y); }

  Pen thin() const { return {pen_.rgb, kThinWidth}; }

  PaperPoint At(const Series& values, size_t i) const {
    return {x_.PlaceOf(trace_.x[i]), i < values.size() ? y_.PlaceOf(values[i]) : NAN};
  }

  std::vector<Polyline> Stretches(const Series& values) const {
    std::vector<Polyline> lines(1);
    for (size_t i = 0; i < trace_.x.size(); ++i) {
      const PaperPoint point = At(values, i);
      if (!IsShown(point) || std::ranges::binary_search(trace_.breaks, static_cast<int>(i)))
        lines.emplace_back();
      if (IsShown(point)) lines.back().push_back(point);
    }
    return lines;
  }

  void ForEachPoint(Pen pen, auto line_at) {
    std::vector<Polyline> lines;
    for (size_t i = 0; i < std::min(trace_.x.size(), trace_.y.size()); ++i) {
      if (Polyline line = line_at(i); std::ranges::all_of(line, IsShown))
        lines.push_back(std::move(line));
    }
    Add(std::move(pen), std::move(lines));
  }

  void Add(Pen pen, std::vector<Polyline> lines) {
    std::erase_if(lines, [](const Polyline& line) { return line.size() < 2; });
    if (!lines.empty()) shapes_.push_back({std::move(pen), std::move(lines)});
  }

  const ChartTrace& trace_;
  const PaperAxis& x_;
  const PaperAxis& y_;
  const Pen pen_;
  std::vector<DrawnShape>& shapes_;
};

}  // namespace

Polyline RectangleOf(const PaperPoint& corner, const PaperPoint& opposite) {
  return {corner, {opposite.x, corner.y}, opposite, {corner.x, opposite.y}, corner};
}

void DrawTrace(const ChartTrace& trace, const PaperAxis& x, const PaperAxis& y, double box_width,
               std::vector<DrawnShape>& shapes) {
  const ChartTrace explicit_trace = WithExplicitRange(trace);
  TraceDrawer drawer(explicit_trace, x, y, shapes);
  switch (trace.style) {
    case TraceStyle::kLine:
      return drawer.Line(trace.y);
    case TraceStyle::kUnderlay:
      return drawer.Underlay();
    case TraceStyle::kRings:
      return drawer.Rings();
    case TraceStyle::kBounds:
    case TraceStyle::kRange:
      return drawer.Range();
    case TraceStyle::kArrows:
      return drawer.Arrows();
    case TraceStyle::kMarkedLine:
      drawer.Line(trace.y);
      break;
    case TraceStyle::kBox:
      drawer.Boxes(box_width);
      break;
    case TraceStyle::kPoints:
      break;
  }
  drawer.Bars();
  drawer.Markers();
}

}  // namespace rivio
