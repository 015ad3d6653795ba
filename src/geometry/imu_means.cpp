#include "geometry/imu_means.h"

#include <algorithm>

#include "common/time.h"

namespace rivio {

ImuMeans::ImuMeans(std::span<const ImuSample> log, Signal signal)
    : stamps_ns_{log.front().t_ns}, sums_{Eigen::Vector3d::Zero()} {
  constexpr size_t kMostKeptSums = 150'000;
  const size_t stride = 1 + log.size() / kMostKeptSums;
  Eigen::Vector3d sum = Eigen::Vector3d::Zero();
  for (size_t i = 1; i < log.size(); ++i) {
    sum += 0.5 * ToSeconds(log[i].t_ns - log[i - 1].t_ns) * (signal(log[i - 1]) + signal(log[i]));
    if (i % stride != 0 && i + 1 < log.size()) continue;
    stamps_ns_.push_back(log[i].t_ns);
    sums_.push_back(sum);
  }
}

std::optional<Eigen::Vector3d> ImuMeans::Over(int64_t from_ns, int64_t to_ns) const {
  if (from_ns < stamps_ns_.front() || to_ns > stamps_ns_.back() || to_ns <= from_ns)
    return std::nullopt;
  return (SumAt(to_ns) - SumAt(from_ns)) / ToSeconds(to_ns - from_ns);
}

Eigen::Vector3d ImuMeans::SumAt(int64_t t_ns) const {
  const auto after =
      std::lower_bound(stamps_ns_.begin() + 1, stamps_ns_.end(), t_ns) - stamps_ns_.begin();
  const double share = ToSeconds(t_ns - stamps_ns_[after - 1]) /
                       ToSeconds(stamps_ns_[after] - stamps_ns_[after - 1]);
  return sums_[after - 1] + share * (sums_[after] - sums_[after - 1]);
}

}  // namespace rivio
