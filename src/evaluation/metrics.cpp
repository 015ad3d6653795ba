#include "rivio/evaluation/metrics.h"

#include <algorithm>
#include <cmath>
#include <numeric>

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

  const auto middle = values.begin() + std::ssize(values) / 2;
  std::ranges::nth_element(values, middle);
  statistics.median = values.size() % 2 == 1
                          ? *middle
                          : 0.5 * (*middle + *std::max_element(values.begin(), middle));
  return statistics;
}

}  // namespace rivio
