#include "comparison/gate/worst_interval.h"

#include <algorithm>
#include <cmath>

namespace rivio {
namespace {

/// For each step of `after`, the square of what its error grew by.
std::vector<double> SquaredGrowth(const ErrorGrowth& before, const ErrorGrowth& after) {
  std::vector<double> growth(after.error_m.size());
  for (size_t i = 0; i < growth.size(); ++i) {
    const double t_s = after.start_s + (static_cast<double>(i) + 0.5) * after.step_s;
    const double step = std::floor((t_s - before.start_s) / before.step_s);
    if (!(step >= 0 && step < static_cast<double>(before.error_m.size()))) continue;
    const double grown_m = after.error_m[i] - before.error_m[static_cast<size_t>(step)];
    if (grown_m > 0) growth[i] = grown_m * grown_m;
  }
  return growth;
}

}  // namespace

std::optional<std::array<double, 2>> WorstInterval(const ErrorGrowth& before,
                                                   const ErrorGrowth& after) {
  constexpr double kLengthS = 8;
  // An error shows after its cause, often only as the estimate recovers.
  constexpr double kShareBeforeCentre = 0.6;
  if (!(before.step_s > 0 && after.step_s > 0)) return std::nullopt;
  const std::vector<double> growth = SquaredGrowth(before, after);
  const double length_s = std::max(kLengthS, 3 * after.step_s);
  const auto width = static_cast<size_t>(std::min(0.5 * length_s / after.step_s, kLengthS));
  double most = 0;
  double centre = 0;
  for (size_t first = 0; first < growth.size(); ++first) {
    double sum = 0;
    double moment = 0;
    for (size_t i = first; i < std::min(first + width, growth.size()); ++i) {
      sum += growth[i];
      moment += growth[i] * (static_cast<double>(i) + 0.5);
    }
    if (sum <= most) continue;
    most = sum;
    centre = moment / sum;
  }
  if (most == 0) return std::nullopt;
  // In half seconds, which are exact.
  const double from_s =
      0.5 * std::round(2 * (after.start_s + centre * after.step_s - kShareBeforeCentre * length_s));
  const double end_s = after.start_s + static_cast<double>(growth.size()) * after.step_s;
  return std::array{std::max(0.0, from_s), std::min(end_s, from_s + length_s)};
}

}  // namespace rivio
