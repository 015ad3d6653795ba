#include "dataset/imu/spikes.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "common/statistics.h"

namespace rivio {
namespace {

// In standard deviations of the roughness nearby. Vibration alone reaches the first now and then,
// so it counts only in a log that also has readings beyond the second.
constexpr double kSuspectSigmas = 4.5;
constexpr double kSureSigmas = 12;
constexpr size_t kNearbySamples = 12;

struct Spike {
  size_t sample = 0;
  int axis = 0;
  double excess = 0;
};

}  // namespace

std::vector<int64_t> RemoveSpikes(std::span<ImuSample> log, Eigen::Vector3d ImuSample::*sensor,
                                  double least_roughness) {
  constexpr double kSigmaOverMedian = 1.5;
  const auto excess = [&](size_t i, int axis) {
    const double share = static_cast<double>(log[i].t_ns - log[i - 1].t_ns) /
                         static_cast<double>(log[i + 1].t_ns - log[i - 1].t_ns);
    const double before = (log[i - 1].*sensor)[axis];
    return (log[i].*sensor)[axis] - before - share * ((log[i + 1].*sensor)[axis] - before);
  };
  std::vector<Spike> spikes;
  bool is_sure = false;
  for (size_t i = kNearbySamples + 1; i + kNearbySamples + 1 < log.size(); ++i) {
    for (int axis = 0; axis < 3; ++axis) {
      const double own = excess(i, axis);
      if (std::abs(own) < kSuspectSigmas * least_roughness) continue;
      // A lone spike gives each neighbour half of its own excess, with the other sign.
      double roughness = std::max(std::abs(excess(i - 1, axis) + own / 2),
                                  std::abs(excess(i + 1, axis) + own / 2)) /
                         2;
      if (std::abs(own) < kSuspectSigmas * (roughness + least_roughness)) continue;
      std::array<double, 2 * (kNearbySamples - 1)> nearby{};
      for (size_t j = 0; j < nearby.size(); ++j)
        nearby[j] = std::abs(excess(j % 2 == 0 ? i + 2 + j / 2 : i - 2 - j / 2, axis));
      roughness = std::max(roughness, kSigmaOverMedian * Median(nearby)) + least_roughness;
      if (std::abs(own) > kSuspectSigmas * roughness) spikes.push_back({i, axis, own});
      is_sure |= std::abs(own) > kSureSigmas * roughness;
    }
  }
  std::vector<int64_t> stamps_ns;
  if (!is_sure) return stamps_ns;
  for (const auto& [sample, axis, size] : spikes) {
    (log[sample].*sensor)[axis] -= size;
    if (stamps_ns.empty() || stamps_ns.back() != log[sample].t_ns)
      stamps_ns.push_back(log[sample].t_ns);
  }
  return stamps_ns;
}

}  // namespace rivio
