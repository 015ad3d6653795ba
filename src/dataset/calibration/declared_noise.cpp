#include "dataset/calibration/declared_noise.h"

#include <algorithm>
#include <cmath>
#include <complex>
#include <numbers>
#include <vector>

#include "common/time.h"
#include "dataset/frames/cadence.h"

namespace rivio::dataset {
namespace {

constexpr int kSpectrumSamples = 64;
constexpr int kBinsInBand = 4;
/// These reach a third of the sampling rate. Above that, an IMU's own filter hides its noise.
constexpr int kNoiseBands = 5;

/// The gyroscope's mean power in one band of a stretch: for white noise, one sample's variance.
double GyroBandPower(std::span<const ImuSample> stretch, int band) {
  constexpr double kStepRad = 2 * std::numbers::pi / kSpectrumSamples;
  constexpr double kHannPower = 3.0 / 8 * kSpectrumSamples;
  double power = 0;
  // A Hann window lets a constant into the first two bins only.
  for (int bin = 2 + band * kBinsInBand; bin < 2 + (band + 1) * kBinsInBand; ++bin) {
    Eigen::Vector3cd sum = Eigen::Vector3cd::Zero();
    for (int i = 0; i < kSpectrumSamples; ++i) {
      sum += std::polar(0.5 - 0.5 * std::cos(kStepRad * i), kStepRad * i * bin) *
             stretch[i].gyro_radps;
    }
    power += sum.squaredNorm();
  }
  return power / (3 * kBinsInBand * kHannPower);
}

/// The deviation of one sample. Motion and vibration only add to it, and seldom at all times and
/// frequencies, so it is that of the quietest band in the quiet stretches. Zero for a short log.
double GyroNoiseFloorRadps(std::span<const ImuSample> log) {
  constexpr size_t kMostStretches = 200;
  constexpr size_t kQuietOneIn = 20;
  if (log.size() < kSpectrumSamples) return 0;
  const size_t step = std::max<size_t>(kSpectrumSamples, log.size() / kMostStretches);
  double floor = INFINITY;
  for (int band = 0; band < kNoiseBands; ++band) {
    std::vector<double> powers;
    for (size_t first = 0; first + kSpectrumSamples <= log.size(); first += step)
      powers.push_back(GyroBandPower(log.subspan(first), band));
    std::ranges::sort(powers);
    floor = std::min(floor, powers[powers.size() / kQuietOneIn]);
  }
  return std::sqrt(floor);
}

/// The walk K with which the Allan variance N^2 / t + K^2 t / 3 bottoms out at the instability.
double WalkOfInstability(double instability, double density) {
  return std::numbers::sqrt3 * instability * instability / (2 * density);
}

}  // namespace

ImuNoise DensitiesOf(const DeclaredImuNoise& declared, std::span<const ImuSample> log) {
  ImuNoise noise = declared.figures;
  if (declared.form != NoiseForm::kDensities) {
    const double root_period = std::sqrt(ToSeconds(MeasureCadence(StampsOf(log)).period_ns));
    // The two readings are the root of the rate apart, and the log is nearer to one in ratio. The
    // gyroscope decides, as a vehicle shakes the accelerometer at every frequency.
    if (declared.form == NoiseForm::kPerSample ||
        GyroNoiseFloorRadps(log) * std::sqrt(root_period) < noise.gyro_density) {
      noise.gyro_density *= root_period;
      noise.accel_density *= root_period;
    }
    const auto walk = [&](double figure, double density) {
      return declared.form == NoiseForm::kPerSample ? figure * root_period
                                                    : WalkOfInstability(figure, density);
    };
    noise.gyro_walk = walk(noise.gyro_walk, noise.gyro_density);
    noise.accel_walk = walk(noise.accel_walk, noise.accel_density);
  }
  if (noise.gyro_walk == 0) noise.gyro_walk = ImuNoise().gyro_walk;
  if (noise.accel_walk == 0) noise.accel_walk = ImuNoise().accel_walk;
  return noise;
}

}  // namespace rivio::dataset
