#include "geometry/imu_signals.h"

#include <algorithm>
#include <cmath>
#include <vector>

#include "common/time.h"
#include "rivio/geometry/so3.h"

namespace rivio {

Eigen::Vector3d GyroIncrement(const ImuSample& from, const ImuSample& to) {
  return 0.5 * ToSeconds(to.t_ns - from.t_ns) * (from.gyro_radps + to.gyro_radps);
}

Eigen::Matrix3d IntegrateGyro(std::span<const ImuSample> log, int64_t from_ns, int64_t to_ns,
                              Eigen::Matrix3d R_start_i) {
  std::vector<ImuSample> readings;
  ImuBetween(log, from_ns, to_ns, readings);
  for (size_t i = 1; i < readings.size(); ++i) {
    R_start_i *= ExpSo3(GyroIncrement(readings[i - 1], readings[i]));
  }
  return R_start_i;
}

ImuSample MeanReading(std::span<const ImuSample> readings) {
  ImuSample mean;
  for (const ImuSample& reading : readings) {
    mean.gyro_radps += reading.gyro_radps / static_cast<double>(readings.size());
    mean.accel_mps2 += reading.accel_mps2 / static_cast<double>(readings.size());
  }
  return mean;
}

bool IsSteady(std::span<const ImuSample> readings, const ImuNoise& noise) {
  // What a vehicle rocks by on its legs.
  constexpr double kRockingRad = 0.004;
  constexpr double kRockingMps = 0.04;
  // Noise strays this many times its density, for each root second, about its own mean.
  constexpr double kNoiseReach = 2;
  constexpr double kLargestGyroBiasRadps = 0.3;

  const ImuSample mean = MeanReading(readings);
  if (mean.gyro_radps.norm() > kLargestGyroBiasRadps) return false;
  const double reach =
      kNoiseReach * std::sqrt(ToSeconds(readings.back().t_ns - readings.front().t_ns));
  const double limit_rad = std::hypot(kRockingRad, reach * noise.gyro_density);
  const double limit_mps = std::hypot(kRockingMps, reach * noise.accel_density);
  Eigen::Vector3d angle_rad = Eigen::Vector3d::Zero();
  Eigen::Vector3d velocity_mps = Eigen::Vector3d::Zero();
  for (size_t i = 1; i < readings.size(); ++i) {
    const double dt_s = ToSeconds(readings[i].t_ns - readings[i - 1].t_ns);
    angle_rad += dt_s * (readings[i].gyro_radps - mean.gyro_radps);
    velocity_mps += dt_s * (readings[i].accel_mps2 - mean.accel_mps2);
    if (angle_rad.norm() > limit_rad || velocity_mps.norm() > limit_mps) return false;
  }
  return true;
}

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
