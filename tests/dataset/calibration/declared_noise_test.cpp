#include "dataset/calibration/declared_noise.h"

#include <gtest/gtest.h>

#include <cmath>
#include <random>

#include "dataset/fixtures/input_fixtures.h"

namespace rivio::dataset {
namespace {

constexpr ImuNoise kTrueDensities = {1.7e-4, 3e-5, 2e-3, 4e-4};

/// White noise under a turn and a vibration that are each a hundred times as large.
std::vector<ImuSample> ShakenLog(double rate_hz) {
  std::mt19937 engine(1);
  std::normal_distribution noise(0.0, kTrueDensities.gyro_density * std::sqrt(rate_hz));
  std::vector<ImuSample> log(2000);
  for (size_t i = 0; i < log.size(); ++i) {
    const double t_s = static_cast<double>(i) / rate_hz;
    log[i].t_ns = std::llround(1e9 * t_s);
    for (double& axis : log[i].gyro_radps)
      axis = 0.3 * std::sin(2 * t_s) + 0.3 * std::sin(200 * t_s) + noise(engine);
  }
  return log;
}

void ExpectBothFormsOfImuUtils(std::span<const ImuSample> log, double rate_hz) {
  for (const double factor : {1.0, std::sqrt(rate_hz)}) {
    DeclaredImuNoise declared = {kTrueDensities, NoiseForm::kImuUtils};
    declared.figures.gyro_density *= factor;
    declared.figures.accel_density *= factor;
    const ImuNoise noise = DensitiesOf(declared, log);
    EXPECT_NEAR(noise.gyro_density, kTrueDensities.gyro_density, 1e-7) << factor;
    EXPECT_NEAR(noise.accel_density, kTrueDensities.accel_density, 1e-6) << factor;
  }
}

TEST(DeclaredNoise, OfImuUtilsIsInTheFormThatTheLogShows) {
  for (const double rate_hz : {100.0, 200.0, 1000.0})
    ExpectBothFormsOfImuUtils(ShakenLog(rate_hz), rate_hz);
}

TEST(DeclaredNoise, OfImuUtilsIsToldApartInRealFlights) {
  RIVIO_REQUIRE_TEST_DATA();
  for (const char* name : {"real/MH_05_flight", "real/MH_01_handheld", "real/V1_01_rest"}) {
    const Sequence sequence(FindSequences({test::TestDataFolder() / name}).at(0), {});
    ExpectBothFormsOfImuUtils(sequence.data().imu, 200);
  }
}

TEST(DeclaredNoise, OfImuUtilsHasItsInstabilityAtTheBottomOfTheAllanCurve) {
  const ImuNoise noise = DensitiesOf({kTrueDensities, NoiseForm::kImuUtils}, ShakenLog(200));
  double lowest = INFINITY;
  for (int step = 1; step < 10'000; ++step) {
    const double tau_s = 0.1 * step;
    lowest = std::min(lowest, std::hypot(noise.gyro_density / std::sqrt(tau_s),
                                         noise.gyro_walk * std::sqrt(tau_s / 3)));
  }
  EXPECT_NEAR(lowest, 3e-5, 1e-9);
}

TEST(DeclaredNoise, ForEachSampleIncludesTheWalksButNotTheirDefaults) {
  const ImuNoise noise = DensitiesOf({{0.01, 1e-4, 0.1, 0}, NoiseForm::kPerSample}, ShakenLog(100));
  EXPECT_DOUBLE_EQ(noise.gyro_density, 1e-3);
  EXPECT_DOUBLE_EQ(noise.gyro_walk, 1e-5);
  EXPECT_EQ(noise.accel_walk, ImuNoise().accel_walk);
}

}  // namespace
}  // namespace rivio::dataset
