#include "calibration/noise_levels.h"

#include <algorithm>
#include <cmath>
#include <vector>

#include "calibration/noise_floor.h"

namespace rivio {
namespace {

// Real tracks err in ways that no filter models, so sound runs have correction ratios of up to ten.
constexpr double kUnderstatedRatio = 14;
constexpr double kOverstatedRatio = 0.4;
constexpr double kAimedRatio = 3;
constexpr double kLargestNoiseStep = 5;
constexpr double kFewestSpans = 4;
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

}  // namespace

ImuNoise WithinNoiseFloor(ImuNoise noise, std::span<const ImuSample> log) {
  const std::optional<NoiseFloor> floor = MeasureNoiseFloor(log);
  if (!floor) return noise;
  if (floor->gyro_density > kClearlyAboveFloor * noise.gyro_density) {
    noise.gyro_density = WhiteGyroDensity(log).value_or(noise.gyro_density);
  }
  const ImuNoise ordinary;
  const bool ruled_out =
      noise.gyro_density >
          kClearlyAboveFloor * std::max(floor->gyro_density, ordinary.gyro_density) ||
      noise.accel_density >
          kClearlyAboveFloor * std::max(floor->accel_density, ordinary.accel_density);
  if (!ruled_out) return noise;
  // The figures have one source, so all are discredited. Pilots raise again those that need it.
  for (const auto figure : kNoiseFigures) {
    if (noise.*figure > kClearlyAboveFloor * ordinary.*figure) noise.*figure = ordinary.*figure;
  }
  return noise;
}

std::optional<ImuNoise> RevisedNoise(const ImuNoise& given, ImuNoise noise,
                                     const FilterEvidence& evidence) {
  const ImuNoise ordinary;
  bool revised = false;
  for (int term = 0; term < kNoiseTerms; ++term) {
    const RunningMean& ratio = evidence.corrections[term];
    double& figure = noise.*kNoiseFigures[term];
    const bool is_walk = term == kGyroWalk || term == kAccelWalk;
    // Too small a density inflates the corrections of the bias too, so it is mended first.
    // A figure that has proved too small has lost the benefit of the doubt.
    const double density_limit =
        figure > given.*kNoiseFigures[term] ? 2 * kAimedRatio : kUnderstatedRatio;
    const double limit =
        is_walk ? 2 * std::max(kUnderstatedRatio, evidence.corrections[term - 1].mean())
                : density_limit;
    const bool understated = ratio.mean() > limit;
    const bool overstated = ratio.mean() < kOverstatedRatio &&
                            figure > kClearlyAboveFloor * ordinary.*kNoiseFigures[term];
    if (ratio.weight() < kFewestSpans || !(understated || overstated)) continue;
    figure *=
        std::clamp(std::sqrt(ratio.mean() / kAimedRatio), 1 / kLargestNoiseStep, kLargestNoiseStep);
    revised = true;
  }
  return revised ? std::optional(noise) : std::nullopt;
}

}  // namespace rivio
