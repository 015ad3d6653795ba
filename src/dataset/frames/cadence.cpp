#include "dataset/frames/cadence.h"

#include <algorithm>
#include <numeric>

#include "common/statistics.h"
#include "common/time.h"

namespace rivio::dataset {
namespace {

/// The median over stretches, so that neither batches nor a few holes count.
int64_t MeanStepNs(std::span<const int64_t> stamps_ns) {
  const size_t stretch = std::max<size_t>((stamps_ns.size() - 1) / 16, 1);
  std::vector<int64_t> means_ns;
  for (size_t i = stretch; i < stamps_ns.size(); i += stretch) {
    means_ns.push_back((stamps_ns[i] - stamps_ns[i - stretch]) / static_cast<int64_t>(stretch));
  }
  return Quantile(means_ns, 0.5);
}

/// A reading's stamp is late by however long it waited in its batch, so the least late ones show
/// the sensor's own clock. That jumps only where readings were lost.
double LostBeforeS(std::span<const int64_t> stamps_ns, size_t row, size_t last_gap,
                   const Cadence& cadence) {
  const auto reach = static_cast<size_t>(
      std::clamp<int64_t>(cadence.usual_wait_ns / cadence.period_ns, 8, 100) * 4);
  const auto least_lateness_s = [&](size_t first, size_t end) {
    double least_s = 1e300;
    for (size_t i = first; i < end; ++i) {
      const double rows = static_cast<double>(i) - static_cast<double>(row);
      least_s = std::min(
          least_s, ToSeconds(stamps_ns[i] - stamps_ns[row]) - rows * ToSeconds(cadence.period_ns));
    }
    return least_s;
  };
  return least_lateness_s(row, std::min(row + reach, stamps_ns.size())) -
         least_lateness_s(row - std::min(row - last_gap, reach), row);
}

}  // namespace

Cadence MeasureCadence(std::span<const int64_t> stamps_ns) {
  if (stamps_ns.size() < 2) return {};
  const int64_t mean_ns = MeanStepNs(stamps_ns);
  std::vector<int64_t> steps_ns;
  std::vector<int64_t> waits_ns;
  steps_ns.reserve(stamps_ns.size());
  for (size_t i = 1; i < stamps_ns.size(); ++i) {
    steps_ns.push_back(stamps_ns[i] - stamps_ns[i - 1]);
    if (steps_ns.back() > mean_ns / 2) waits_ns.push_back(steps_ns.back());
  }
  const bool batched = 4 * waits_ns.size() < 3 * steps_ns.size();
  if (batched) return {mean_ns, Quantile(waits_ns, 0.5), true};
  const int64_t median_ns = Quantile(steps_ns, 0.5);
  return {median_ns, median_ns};
}

Gaps FindGaps(std::span<const int64_t> stamps_ns, const Cadence& cadence, int64_t from_ns,
              int64_t to_ns) {
  Gaps gaps;
  size_t last_gap = 0;
  for (size_t i = 1; i < stamps_ns.size(); ++i) {
    const int64_t step_ns = stamps_ns[i] - stamps_ns[i - 1];
    if (stamps_ns[i] <= from_ns || stamps_ns[i - 1] >= to_ns) continue;
    if (ToSeconds(step_ns) < 1.9 * ToSeconds(cadence.period_ns)) continue;
    const double least_loss_s =
        std::max(2 * ToSeconds(cadence.period_ns), 0.4 * ToSeconds(step_ns));
    if (cadence.batched && LostBeforeS(stamps_ns, i, last_gap, cadence) < least_loss_s) continue;
    ++gaps.count;
    last_gap = i;
    if (step_ns > gaps.longest_ns) gaps = {gaps.count, step_ns, stamps_ns[i - 1]};
  }
  return gaps;
}

std::vector<size_t> TimeOrder(std::span<const int64_t> stamps_ns) {
  std::vector<size_t> order(stamps_ns.size());
  std::iota(order.begin(), order.end(), 0);
  std::sort(order.begin(), order.end(), [&](size_t a, size_t b) {
    return stamps_ns[a] != stamps_ns[b] ? stamps_ns[a] < stamps_ns[b] : a < b;
  });
  return order;
}

}  // namespace rivio::dataset
