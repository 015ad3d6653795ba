#include "comparison/statistics/inference.h"

#include <algorithm>
#include <cmath>

#include "common/distributions.h"

namespace rivio {
namespace {

/// A trajectory scored against itself has errors of zero.
double SafeLog(double value) {
  return std::log(std::max(value, 1e-12));
}

}  // namespace

double LogError(const Figure& figure, double value) {
  if (figure.aspect() == Aspect::kCoverage) return 1 - value;
  if (figure.measure == Measure::kNis) return std::max(0.0, SafeLog(value / figure.ideal()));
  if (figure.aspect() == Aspect::kConsistency) return std::abs(SafeLog(value / figure.ideal()));
  return SafeLog(value);
}

double ChangeOf(const Figure& figure, double log_difference) {
  constexpr double kLargestExponent = 100;
  return figure.aspect() == Aspect::kCoverage
             ? log_difference
             : std::expm1(std::min(log_difference, kLargestExponent));
}

double LogDifferenceOf(const Figure& figure, double change) {
  return figure.aspect() == Aspect::kCoverage ? change : std::log1p(change);
}

double TypicalValue(const Figure& figure, std::span<const double> values) {
  if (values.size() == 1) return values[0];
  const bool plain = figure.aspect() == Aspect::kCoverage;
  double sum = 0;
  for (const double value : values) sum += plain ? value : SafeLog(value);
  const double mean = sum / static_cast<double>(values.size());
  return plain ? mean : std::exp(mean);
}

SampleMoments SampleMomentsOf(std::span<const double> values) {
  SampleMoments moments;
  moments.count = static_cast<double>(values.size());
  for (const double value : values) moments.mean += value / moments.count;
  for (const double value : values) moments.sum_of_squares += std::pow(value - moments.mean, 2);
  moments.min = std::ranges::min(values);
  moments.max = std::ranges::max(values);
  return moments;
}

double MarginOfMean(const SampleMoments& moments, double risk) {
  const double freedom = moments.count - 1;
  return StudentQuantile(freedom, 0.5 * risk) *
         std::sqrt(moments.sum_of_squares / freedom / moments.count);
}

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
