#pragma once

#include <span>

#include "comparison/figure.h"

namespace rivio {

/// A figure on the scale where statistics are done, on which more is worse. Errors and times are
/// skewed and change by factors, so it is their logarithm. For NEES it is the logarithm of the
/// factor to its ideal, either way, and for coverage the share that is lost. A filter's sigmas
/// allow for errors that persist, which NIS does not show, so only a NIS above its ideal is an
/// error.
double LogError(const Figure& figure, double value);

/// A difference in log error as a relative change, or for coverage as a share of the frames.
double ChangeOf(const Figure& figure, double log_difference);
double LogDifferenceOf(const Figure& figure, double change);

/// The geometric mean; for coverage, the plain mean. `values` is not empty.
double TypicalValue(const Figure& figure, std::span<const double> values);

struct SampleMoments {
  double count = 0;
  double mean = 0;
  double sum_of_squares = 0;  ///< About the mean.
  double min = 0;
  double max = 0;
};

/// `values` is not empty.
SampleMoments SampleMomentsOf(std::span<const double> values);

/// Half of Student's interval for the mean, which misses it with the probability `risk`.
double MarginOfMean(const SampleMoments& moments, double risk = 0.05);

}  // namespace rivio
