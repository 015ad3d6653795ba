#include "calibration/noise/noise_levels.h"

#include <algorithm>
#include <cmath>
#include <vector>

#include "calibration/noise/noise_floor.h"
#include "geometry/noise_figures.h"
#include "rivio/estimator/options.h"

namespace rivio {
namespace {

constexpr double kClearlyAboveFloor = 3;

/// White noise has one density at every averaging time, and motion and vibration do not. That holds
/// for gyroscopes only: a drone's vibration looks white to its accelerometer.
std::optional<double> WhiteGyroDensity(std::span<const ImuSample> log) {
  constexpr double kWidestRatio = 1.5;
  std::vector<double> densities;
  for (const double average_s : {1e-4, 0.02, 0.08}) {
    const std::optional<NoiseFloor> floor = MeasureNoiseFloor(log, average_s);
    if (!floor) return std::nullopt;
    densities.push_back(floor->gyro_density);
  }
  const auto [least, most] = std::minmax_element(densities.begin(), densities.end());
  return *most < kWidestRatio * *least ? std::optional(*most) : std::nullopt;
}

/// The figures have one source, so one that is far too large discredits all. The fit raises again
/// those that need it.
ImuNoise Discredited(ImuNoise noise) {
  const ImuNoise ordinary;
  for (const auto figure : kNoiseFigures) {
    if (noise.*figure > kClearlyAboveFloor * ordinary.*figure) noise.*figure = ordinary.*figure;
  }
  return noise;
}

/// A data sheet's figures hold on a bench. Where neither sensor is ever near so quiet, all four
/// rise as far as the log and an ordinary IMU both bear out.
ImuNoise RaisedToFloor(ImuNoise noise, const NoiseFloor& floor) {
  constexpr double kClearFactor = 2;
  const ImuNoise ordinary;
  const double factor =
      std::min(std::min(floor.gyro_density, ordinary.gyro_density) / noise.gyro_density,
               std::min(floor.accel_density, ordinary.accel_density) / noise.accel_density);
  if (!std::isfinite(factor) || factor < kClearFactor) return noise;
  for (const auto figure : kNoiseFigures)
    noise.*figure = std::max(noise.*figure, std::min(factor * noise.*figure, 2 * ordinary.*figure));
  return noise;
}

}  // namespace

ImuNoise WithinNoiseFloor(ImuNoise noise, std::span<const ImuSample> log) {
  const std::optional<NoiseFloor> floor = MeasureNoiseFloor(log);
  if (!floor) return noise;
  noise = RaisedToFloor(noise, *floor);
  if (floor->gyro_density > kClearlyAboveFloor * noise.gyro_density) {
    noise.gyro_density = WhiteGyroDensity(log).value_or(noise.gyro_density);
  }
  const ImuNoise ordinary;
  const bool ruled_out =
      noise.gyro_density >
          kClearlyAboveFloor * std::max(floor->gyro_density, ordinary.gyro_density) ||
      noise.accel_density >
          kClearlyAboveFloor * std::max(floor->accel_density, ordinary.accel_density);
  return ruled_out ? Discredited(noise) : noise;
}

ImuNoise FittedToResiduals(const batch::Graph& graph, const batch::ImuMisfit& misfit) {
  // Tracks err in ways that look like the gyroscope's noise, and the filters follow that
  // themselves.
  constexpr double kClearFactor = 2;
  constexpr double kClearFactorOfGyroAlone = 5;
  ImuNoise noise = graph.rig.imu_noise;
  // A noisy gyroscope is far weaker than the images, so its residuals show nearly all of its noise.
  if (noise.gyro_density > kClearlyAboveFloor * ImuNoise().gyro_density &&
      kClearlyAboveFloor * graph.gyro_noise_factor * misfit.gyro < 1)
    return Discredited(noise);
  const bool accel_is_understated = graph.accel_noise_factor > kClearFactor;
  if (graph.gyro_noise_factor > (accel_is_understated ? 1 : kClearFactorOfGyroAlone)) {
    noise.gyro_density *= graph.gyro_noise_factor;
    noise.gyro_walk = std::max(noise.gyro_walk, ImuNoise().gyro_walk);
  }
  if (!accel_is_understated) return noise;
  const EstimatorOptions usual;
  const double assumed = graph.accel_noise_factor * AssumedImuNoise(noise, usual).accel_density;
  noise.accel_density =
      std::max(assumed / usual.accel_noise_scale, assumed - usual.max_accel_allowance);
  noise.accel_walk = std::max(noise.accel_walk, ImuNoise().accel_walk);
  return noise;
}

}  // namespace rivio
