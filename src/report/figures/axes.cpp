#include "report/figures/axes.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace rivio {
namespace {

PaperAxis AxisOver(Series values, bool logarithmic, double margin_share) {
  constexpr double kMostDecades = 7;
  std::erase_if(values, [&](double value) {
    return !std::isfinite(value * value) || (logarithmic && value <= 0);
  });
  if (values.empty()) values = {1};
  const auto [least, most] = std::ranges::minmax(values);
  if (logarithmic)
    return {std::max(least, most / std::pow(10, kMostDecades)) / 1.3, most * 1.3, true};
  const double size = std::max(std::abs(least), std::abs(most));
  const double margin =
      most - least > 1e-9 * size ? margin_share * (most - least) : (size > 0 ? 0.1 * size : 1);
  return {least == 0 ? 0 : least - margin, most + margin};
}

}  // namespace

double PaperAxis::PlaceOf(double value) const {
  if (!std::isfinite(value) || (logarithmic && value <= 0)) return NAN;
  const double share =
      logarithmic ? std::log(value / low) / std::log(high / low) : (value - low) / (high - low);
  return std::lerp(from, to, std::clamp(share, 0.0, 1.0));
}

std::vector<std::pair<double, std::string>> PaperAxis::Ticks(double count) const {
  std::vector<std::pair<double, std::string>> ticks;
  if (logarithmic && high > 10 * low) {
    const double decades = std::log10(high / low);
    for (int power = static_cast<int>(std::floor(std::log10(low))); power <= std::log10(high);
         ++power) {
      for (const double digit : {1, 2, 5}) {
        const double value = digit * std::pow(10, power);
        if (value >= low && value <= high && (digit == 1 || decades < 2.2))
          ticks.emplace_back(value, fmt::format("{:g}", value));
      }
    }
    return ticks;
  }
  const double wanted = (high - low) / std::max(count, 2.0);
  const double decade = std::pow(10, std::floor(std::log10(wanted)));
  const double digit = wanted / decade;
  const double step = decade * (digit < 1.4 ? 1 : (digit < 3.2 ? 2 : (digit < 7 ? 5 : 10)));
  for (auto i = std::llround(std::ceil(low / step)); static_cast<double>(i) * step <= high; ++i) {
    const double value = static_cast<double>(i) * step;
    ticks.emplace_back(value, fmt::format("{:.8g}", value));
  }
  return ticks;
}

double PaperAxis::value_per_point() const {
  return (high - low) / std::abs(to - from);
}

void PaperAxis::SetValuePerPoint(double value) {
  const double more = (value * std::abs(to - from) - (high - low)) / 2;
  low -= more;
  high += more;
}

ChartTrace WithExplicitRange(ChartTrace trace) {
  if (trace.style != TraceStyle::kBounds) return trace;
  trace.style = TraceStyle::kRange;
  for (const double sigma : std::exchange(trace.y, {})) {
    trace.low.push_back(-kBoundsInSigmas * sigma);
    trace.high.push_back(kBoundsInSigmas * sigma);
  }
  return trace;
}

std::pair<PaperAxis, PaperAxis> AxesOf(const Chart& chart) {
  if (chart.scale == ChartScale::kImage)
    return {{0, std::max(1.0, 1.0 * chart.width_px)}, {0, std::max(1.0, 1.0 * chart.height_px)}};
  Series xs;
  Series ys;
  for (const ChartTrace& given : chart.traces) {
    const ChartTrace trace = WithExplicitRange(given);
    xs.insert(xs.end(), trace.x.begin(), trace.x.end());
    for (const Series* values : {&trace.y, &trace.low, &trace.high})
      ys.insert(ys.end(), values->begin(), values->end());
  }
  for (const ChartBand& band : chart.bands) ys.insert(ys.end(), {band.low, band.high});
  if (chart.scale == ChartScale::kFromZero) ys.push_back(0);
  if (chart.x_label == kTimeAxis) xs.push_back(0);
  const PaperAxis y = AxisOver(ys, chart.scale == ChartScale::kLogarithmic, 0.05);
  if (!chart.categories.empty())
    return {{-0.5, static_cast<double>(chart.categories.size()) - 0.5}, y};
  return {AxisOver(xs, false, chart.x_label == kTimeAxis ? 0 : 0.04), y};
}

}  // namespace rivio
