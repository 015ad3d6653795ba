#include "dataset/imu/burst_stamps.h"

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>
#include <vector>

#include "common/statistics.h"
#include "common/time.h"
#include "geometry/imu_signals.h"

namespace rivio {
namespace {

/// A step under this share of the mean lies within a burst.
constexpr double kBurstStepShare = 0.25;
constexpr double kLeastShareInBursts = 0.4;
/// A line through so few bursts is no proof that none of their samples was lost.
constexpr size_t kMostBurstsOffLine = 3;

double MeanStepNs(std::span<const ImuSample> log, size_t first, size_t last) {
  return static_cast<double>(log[last].t_ns - log[first].t_ns) / static_cast<double>(last - first);
}

std::vector<size_t> BurstEnds(std::span<const ImuSample> log) {
  const double limit_ns = kBurstStepShare * MeanStepNs(log, 0, log.size() - 1);
  std::vector<size_t> ends;
  for (size_t i = 0; i + 1 < log.size(); ++i) {
    if (static_cast<double>(log[i + 1].t_ns - log[i].t_ns) > limit_ns) ends.push_back(i);
  }
  ends.push_back(log.size() - 1);
  return ends;
}

/// The burst end that lies furthest from the line through the outer two, if beyond the tolerance.
std::optional<size_t> Kink(std::span<const ImuSample> log, std::span<const size_t> ends,
                           double tolerance_ns) {
  const double step_ns = MeanStepNs(log, ends.front(), ends.back());
  std::optional<size_t> kink;
  for (size_t k = 1; k + 1 < ends.size(); ++k) {
    const double off_ns = std::abs(static_cast<double>(log[ends[k]].t_ns - log[ends.front()].t_ns) -
                                   step_ns * static_cast<double>(ends[k] - ends.front()));
    if (off_ns <= tolerance_ns) continue;
    tolerance_ns = off_ns;
    kink = k;
  }
  return kink;
}

void SpaceEvenly(std::span<ImuSample> samples, double step_ns) {
  for (size_t i = 0; i < samples.size(); ++i) {
    samples[i].t_ns =
        samples.back().t_ns - std::llround(step_ns * static_cast<double>(samples.size() - 1 - i));
  }
}

/// Where the stamps are a guess, a reading may belong anywhere among those around it.
void DoubtTiming(std::span<ImuSample> log, size_t first, size_t last) {
  constexpr size_t kNeighbours = 4;
  const size_t from = first - std::min(first, kNeighbours);
  const std::span<const ImuSample> around =
      log.subspan(from, std::min(last + kNeighbours + 1, log.size()) - from);
  const ImuSample mean = MeanReading(around);
  double gyro2 = 0;
  double accel2 = 0;
  for (const ImuSample& sample : around) {
    gyro2 += (sample.gyro_radps - mean.gyro_radps).squaredNorm();
    accel2 += (sample.accel_mps2 - mean.accel_mps2).squaredNorm();
  }
  const double to_density2 =
      ToSeconds(log[last].t_ns - log[first].t_ns) / static_cast<double>(3 * around.size());
  for (ImuSample& sample : log.subspan(first + 1, last - first)) {
    sample.extra_gyro_density = static_cast<float>(std::sqrt(to_density2 * gyro2));
    sample.extra_accel_density = static_cast<float>(std::sqrt(to_density2 * accel2));
  }
}

}  // namespace

bool IsBatched(std::span<const ImuSample> log) {
  constexpr size_t kFewestBursts = 10;
  if (log.size() < 2) return false;
  const size_t bursts = BurstEnds(log).size();
  return bursts >= kFewestBursts &&
         static_cast<double>(bursts) < (1 - kLeastShareInBursts) * static_cast<double>(log.size());
}

void SpreadBursts(std::span<ImuSample> log) {
  const std::vector<size_t> ends = BurstEnds(log);
  std::vector<int64_t> intervals_ns;
  for (size_t k = 1; k < ends.size(); ++k)
    intervals_ns.push_back(log[ends[k]].t_ns - log[ends[k - 1]].t_ns);
  if (intervals_ns.empty()) return;
  const double tolerance_ns = 0.5 * static_cast<double>(Median(intervals_ns));
  const double mean_step_ns = MeanStepNs(log, ends.front(), ends.back());

  // The line simplification of Douglas and Peucker (1973).
  std::vector<std::span<const size_t>> stretches = {ends};
  std::vector<std::pair<size_t, size_t>> guessed;
  while (!stretches.empty()) {
    const std::span<const size_t> stretch = stretches.back();
    stretches.pop_back();
    if (const std::optional<size_t> kink = Kink(log, stretch, tolerance_ns)) {
      stretches.push_back(stretch.first(*kink + 1));
      stretches.push_back(stretch.subspan(*kink));
    } else {
      SpaceEvenly(log.subspan(stretch.front() + 1, stretch.back() - stretch.front()),
                  MeanStepNs(log, stretch.front(), stretch.back()));
      if (stretch.size() <= kMostBurstsOffLine + 1)
        guessed.emplace_back(stretch.front(), stretch.back());
    }
  }
  SpaceEvenly(log.first(ends.front() + 1), mean_step_ns);
  for (const auto& [first, last] : guessed) DoubtTiming(log, first, last);
}

}  // namespace rivio
