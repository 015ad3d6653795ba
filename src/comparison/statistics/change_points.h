#pragma once

#include <cstddef>
#include <set>
#include <span>
#include <vector>

#include "comparison/statistics/inference.h"

namespace rivio {

struct RunSample {
  size_t draw = 0;  ///< The same for runs that made the same random choices.
  double log_error = 0;
};

/// One figure of one method on one sequence, over many reports.
struct RunSeries {
  std::vector<std::vector<RunSample>> points;  ///< Empty where a report lacks it.
  bool draws_are_known = false;                ///< Not so for another system's seeds.
  bool seedless = false;                       ///< Repeats are identical.
};

/// The points from `begin` up to `end`.
struct PointRange {
  size_t begin = 0;
  size_t end = 0;
};

struct ChangePoint {
  PointRange before;  ///< The level that it ends.
  PointRange after;
  Shift shift;
  double margin = 0;  ///< What chance explains.
};

struct ChangeSearch {
  PointRange range;
  double tolerance = 0;  ///< In log error.
  double risk = 0;       ///< Of finding any change where there is none.
  /// Where other series have changed. A test there need not allow for the search.
  std::set<size_t> suspects = {};
};

/// Where the mean over the series of `panel` changed its level, in order.
std::vector<ChangePoint> FindChangePoints(std::span<const RunSeries> panel,
                                          const ChangeSearch& search);

/// Of distinct runs about the means of their levels.
Spread SpreadWithin(const RunSeries& series, std::span<const PointRange> levels);

}  // namespace rivio
