#include "calibration/noise/noise_floor.h"

#include <array>
#include <cmath>
#include <vector>

#include "common/statistics.h"
#include "common/time.h"
#include "geometry/imu_signals.h"

namespace rivio {

std::optional<NoiseFloor> MeasureNoiseFloor(std::span<const ImuSample> log, double average_s) {
  constexpr size_t kAveragesPerWindow = 25;
  constexpr double kQuietShare = 0.1;

  const double step_s =
      ToSeconds(log.back().t_ns - log.front().t_ns) / static_cast<double>(log.size());
  const auto count = static_cast<size_t>(std::ceil(average_s / step_s));
  const auto mean_at = [&](size_t index) { return MeanReading(log.subspan(index * count, count)); };
  std::vector<double> gyro;
  std::vector<double> accel;
  for (size_t first = 0; (first + kAveragesPerWindow + 2) * count <= log.size();
       first += kAveragesPerWindow) {
    gyro.push_back(0);
    accel.push_back(0);
    for (size_t i = first; i < first + kAveragesPerWindow; ++i) {
      const std::array<ImuSample, 3> means = {mean_at(i), mean_at(i + 1), mean_at(i + 2)};
      gyro.back() +=
          (means[0].gyro_radps - 2 * means[1].gyro_radps + means[2].gyro_radps).squaredNorm();
      accel.back() +=
          (means[0].accel_mps2 - 2 * means[1].accel_mps2 + means[2].accel_mps2).squaredNorm();
    }
  }
  if (gyro.empty()) return std::nullopt;
  // The Hadamard variance, whose second differences hold six variances on each of three axes.
  const double to_density2 = step_s * static_cast<double>(count) / (18 * kAveragesPerWindow);
  return NoiseFloor{std::sqrt(to_density2 * Quantile(gyro, kQuietShare)),
                    std::sqrt(to_density2 * Quantile(accel, kQuietShare))};
}

}  // namespace rivio
