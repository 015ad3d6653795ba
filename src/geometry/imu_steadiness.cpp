#include "geometry/imu_steadiness.h"

#include <cmath>

#include "common/time.h"

namespace rivio {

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

}  // namespace rivio
