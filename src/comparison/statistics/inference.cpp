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

}  // namespace rivio
