#include "rivio/evaluation/metrics.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "common/statistics.h"

namespace rivio {

Statistics Summarise(std::vector<double> values) {
  const auto count = static_cast<double>(values.size());
  Statistics statistics;
  statistics.mean = std::accumulate(values.begin(), values.end(), 0.0) / count;
  double variance = 0;
  for (const double value : values) variance += std::pow(value - statistics.mean, 2) / count;
  statistics.std = std::sqrt(variance);
  statistics.rmse = std::hypot(statistics.mean, statistics.std);
  statistics.min = std::ranges::min(values);
  statistics.max = std::ranges::max(values);

  statistics.median = 0.5 * (Quantile(values, 0.5) + Median(values));
  return statistics;
}

}  // namespace rivio
