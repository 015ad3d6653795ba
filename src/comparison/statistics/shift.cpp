#include "comparison/statistics/shift.h"

#include <algorithm>
#include <cmath>

#include "common/distributions.h"
#include "comparison/statistics/inference.h"

namespace rivio {

double Shift::Margin(double risk) const {
  if (exact) return 0;
  return freedom > 0 ? StudentQuantile(freedom, risk) * std::sqrt(variance) : HUGE_VAL;
}

bool Shift::IsBeyond(double tolerance, double risk) const {
  constexpr double kRounding = 1e-9;
  return std::abs(mean) > tolerance + kRounding && std::abs(mean) > Margin(risk);
}

Shift PairedShift(std::span<const double> differences) {
  const SampleMoments moments = SampleMomentsOf(differences);
  Shift shift = {moments.mean, 0, moments.count - 1, moments.count, true};
  if (shift.freedom > 0) shift.variance = moments.sum_of_squares / (shift.freedom * moments.count);
  return shift;
}

Shift UnpairedShift(std::span<const double> before, std::span<const double> after) {
  const SampleMoments a = SampleMomentsOf(before);
  const SampleMoments b = SampleMomentsOf(after);
  const double weight = 1 / a.count + 1 / b.count;
  Shift shift = {b.mean - a.mean, 0, a.count + b.count - 2, 2 / weight};
  if (shift.freedom == 0) return shift;
  shift.variance = weight * (a.sum_of_squares + b.sum_of_squares) / shift.freedom;
  if (a.count == 1 || b.count == 1) return shift;
  // Pooling would let many steady runs hide the scatter of a few.
  const auto of_mean = [](const SampleMoments& side) {
    return side.sum_of_squares / (side.count * (side.count - 1));
  };
  shift.variance = std::max(shift.variance, of_mean(a) + of_mean(b));
  return shift;
}

Shift MeanShift(std::span<const Shift> shifts) {
  if (shifts.size() == 1) return shifts.front();
  const auto count = static_cast<double>(shifts.size());
  Shift mean = {0, 0, 0, 0, true, true};
  double variance_spread = 0;
  for (const Shift& shift : shifts) {
    const double variance = shift.variance / (count * count);
    mean.mean += shift.mean / count;
    mean.variance += variance;
    mean.runs += shift.runs / count;
    mean.paired &= shift.paired;
    mean.exact &= shift.exact;
    if (shift.freedom > 0) variance_spread += variance * variance / shift.freedom;
  }
  // The approximation of Welch and Satterthwaite.
  if (std::ranges::all_of(shifts, &Shift::is_measured))
    mean.freedom = variance_spread > 0 ? mean.variance * mean.variance / variance_spread : 1;
  return mean;
}

}  // namespace rivio
