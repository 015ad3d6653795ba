#pragma once

#include <span>

namespace rivio {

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
