#include <gmock/gmock.h>

#include "calibration/noise/noise_floor.h"
#include "dataset/imu/burst_stamps.h"
#include "dataset/imu/outages.h"
#include "dataset/imu/spikes.h"
#include "rivio/simulation/simulator.h"

namespace rivio {
namespace {

class SimulatedLog : public testing::Test {
 protected:
  const std::vector<ImuSample> clean_ = Simulator(LoadScenario("demo")).Imu(1).samples;
  std::vector<ImuSample> log_ = clean_;
};

TEST_F(SimulatedLog, IsLeftAloneWhenItIsSound) {
  EXPECT_FALSE(IsBatched(log_));
  EXPECT_THAT(MarkOutages(log_), testing::IsEmpty());
}

TEST_F(SimulatedLog, BurstsOfAnySizeGetTheirTimesBack) {
  for (const size_t burst : {2, 8, 25}) {
    log_ = clean_;
    log_.resize(log_.size() / burst * burst);
    for (size_t i = 0; i < log_.size(); ++i) {
      const auto behind = static_cast<int64_t>(burst - 1 - i % burst);
      const auto latency_ns = static_cast<int64_t>(i / burst * 7919 % 1000) * 1000;
      log_[i].t_ns = clean_[i].t_ns + behind * (5'000'000 - 1000) + latency_ns;
    }
    ASSERT_TRUE(IsBatched(log_)) << burst;
    SpreadBursts(log_);
    for (size_t i = 0; i < log_.size(); ++i) {
      ASSERT_LT(std::abs(log_[i].t_ns - clean_[i].t_ns), 1'100'000) << burst << ", " << i;
      ASSERT_EQ(log_[i].extra_gyro_density, 0);
    }
  }
}

TEST_F(SimulatedLog, WhereBurstsLostSamplesTheirTimesAreDoubted) {
  for (size_t i = 0; i < log_.size(); ++i)
    log_[i].t_ns += static_cast<int64_t>(7 - i % 8) * (5'000'000 - 1000);
  log_.erase(log_.begin() + 2000, log_.begin() + 2032);
  SpreadBursts(log_);
  EXPECT_GT(log_[2003].extra_gyro_density, 0);
  EXPECT_EQ(log_[1000].t_ns, clean_[1000].t_ns);
  EXPECT_EQ(log_[3000].t_ns, clean_[3032].t_ns);
}

TEST_F(SimulatedLog, SaturationIsFoundAndDistrusted) {
  log_[1500].accel_mps2.y() = log_[1501].accel_mps2.y() = -39.2;
  const std::vector<ImuOutage> outages = MarkOutages(log_);
  ASSERT_EQ(outages.size(), 1);
  EXPECT_EQ(outages[0].kind, ImuOutage::Kind::kSaturated);
  EXPECT_EQ(outages[0].from_ns, log_[1500].t_ns);
  EXPECT_GT(log_[1501].extra_accel_density, 1);
  EXPECT_EQ(log_[1501].extra_gyro_density + log_[1502].extra_accel_density, 0);
}

TEST_F(SimulatedLog, HeldAndBridgedStretchesAreFound) {
  for (size_t i = 0; i < 100; ++i) {
    log_[1000 + i].gyro_radps = clean_[1000].gyro_radps;
    log_[3000 + i].accel_mps2 =
        clean_[3000].accel_mps2 + 0.01 * static_cast<double>(i) * Eigen::Vector3d::Ones();
  }
  const std::vector<ImuOutage> outages = MarkOutages(log_);
  ASSERT_EQ(outages.size(), 2);
  EXPECT_EQ(outages[0].sensor, ImuOutage::Sensor::kGyroscope);
  EXPECT_EQ(outages[1].sensor, ImuOutage::Sensor::kAccelerometer);
  EXPECT_GT(log_[1050].extra_gyro_density, 0.01);
  EXPECT_GT(log_[3050].extra_accel_density, 0.01);
}

TEST_F(SimulatedLog, WithoutNoiseItsRestIsNoFreeze) {
  Scenario scenario = LoadScenario("demo");
  scenario.rig.imu_noise = {0, 0, 0, 0};
  log_ = Simulator(scenario).Imu(1).samples;
  EXPECT_THAT(MarkOutages(log_), testing::IsEmpty());
  for (size_t i = 1; i < 100; ++i) log_[2000 + i].gyro_radps = log_[2000].gyro_radps;
  EXPECT_EQ(MarkOutages(log_).size(), 1);
}

TEST_F(SimulatedLog, SingleSpikesAreRemovedAndAKnockThatRingsIsNot) {
  log_[1000].gyro_radps.x() += 0.5;
  log_[2500].gyro_radps.z() -= 0.3;
  for (size_t i = 0; i < 6; ++i) log_[3000 + i].gyro_radps.y() += i % 2 == 0 ? 0.5 : -0.5;
  EXPECT_THAT(RemoveSpikes(log_, &ImuSample::gyro_radps, 0.002),
              testing::ElementsAre(clean_[1000].t_ns, clean_[2500].t_ns));
  EXPECT_LT((log_[1000].gyro_radps - clean_[1000].gyro_radps).norm(), 0.02);
}

TEST_F(SimulatedLog, TheNoiseFloorIsTheDensityInSpiteOfTheMotion) {
  const NoiseFloor floor = MeasureNoiseFloor(log_).value();
  EXPECT_NEAR(floor.gyro_density / 1.7e-4, 1, 0.25);
  EXPECT_NEAR(floor.accel_density / 2e-3, 1, 0.25);
}

}  // namespace
}  // namespace rivio
