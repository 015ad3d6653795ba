#include "estimator/imu/local_noise.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "common/statistics.h"
#include "common/time.h"

namespace rivio {
namespace {

/// At any rate, a line between samples this close is as good as the samples.
constexpr double kHarmlessStepS = 0.025;
constexpr double kUsualStepsInAGap = 1.5;
// The density that each second of gap adds, from how fast agile motion strays from a line.
constexpr double kGyroDensityPerSecond = 0.5;
constexpr double kAccelDensityPerSecond = 4;

/// The median of the steps that lead up to `index`.
double UsualStepS(std::span<const ImuSample> log, size_t index) {
  std::array<int64_t, kImuHistorySamples - 1> steps_ns{};
  size_t count = 0;
  for (size_t i = index; i > 0 && count < steps_ns.size(); --i) {
    steps_ns[count++] = log[i].t_ns - log[i - 1].t_ns;
  }
  return count == 0 ? 0 : ToSeconds(Median(std::span(steps_ns).first(count)));
}

}  // namespace

ImuNoise LocalImuNoise(ImuNoise noise, std::span<const ImuSample> log, int64_t from_ns,
                       int64_t to_ns) {
  const auto first = static_cast<size_t>(std::max<std::ptrdiff_t>(
      1, std::ranges::upper_bound(log, from_ns, {}, &ImuSample::t_ns) - log.begin()));
  int64_t longest_ns = std::max(log.front().t_ns - from_ns, to_ns - log.back().t_ns);
  double gyro_variance = 0;
  double accel_variance = 0;
  for (size_t i = first; i < log.size() && log[i - 1].t_ns < to_ns; ++i) {
    const ImuSample& a = log[i - 1];
    const ImuSample& b = log[i];
    longest_ns = std::max(longest_ns, b.t_ns - a.t_ns);
    const double span_s = ToSeconds(std::min(b.t_ns, to_ns) - std::max(a.t_ns, from_ns));
    gyro_variance += span_s * std::pow(std::max(a.extra_gyro_density, b.extra_gyro_density), 2);
    accel_variance += span_s * std::pow(std::max(a.extra_accel_density, b.extra_accel_density), 2);
  }
  const double ordinary_s = std::max(
      kHarmlessStepS, kUsualStepsInAGap * UsualStepS(log, std::min(first, log.size() - 1)));
  const double excess_s = std::clamp(ToSeconds(longest_ns) - ordinary_s, 0.0, 0.5);
  noise.gyro_density += kGyroDensityPerSecond * excess_s;
  noise.accel_density += kAccelDensityPerSecond * excess_s;
  if (gyro_variance + accel_variance > 0) {
    noise.gyro_density += std::sqrt(gyro_variance / ToSeconds(to_ns - from_ns));
    noise.accel_density += std::sqrt(accel_variance / ToSeconds(to_ns - from_ns));
  }
  return noise;
}

}  // namespace rivio
