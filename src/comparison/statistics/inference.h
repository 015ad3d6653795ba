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

/// How a mean moved from one set of runs to another, in the terms of LogError. Every verdict, gate
/// and step rests on this.
struct Shift {
  double mean = 0;
  double variance = 0;  ///< Of that mean.
  double freedom = 0;   ///< Zero where the runs show no spread, as with one a side.
  double runs = 1;      ///< A side. The variance falls in proportion to it.
  bool paired = false;
  bool exact = false;  ///< Repeats are identical, so chance has no part in it.

  bool is_measured() const { return exact || freedom > 0; }
  /// How far chance moves the mean, one way, with the probability `risk`. Infinite unless measured.
  double Margin(double risk) const;
  /// Whether it lies beyond both that margin and `tolerance`, either way.
  bool IsBeyond(double tolerance, double risk) const;
};

/// The variance of single runs, with the degrees of freedom that it was measured with.
struct Spread {
  double variance = 0;
  double freedom = 0;
};

// None of the lists may be empty.

Shift PairedShift(std::span<const double> differences);
Shift UnpairedShift(std::span<const double> before, std::span<const double> after);
/// Of independent shifts. It is measured only if they all are.
Shift MeanShift(std::span<const Shift> shifts);

}  // namespace rivio
