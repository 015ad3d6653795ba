#include <gmock/gmock.h>

#include <utility>

#include "common/time.h"
#include "estimator/simulated_recording.h"

namespace rivio {
namespace {

using testing::Contains;
using testing::HasSubstr;
using testing::IsEmpty;

class SpoiltFlight : public testing::Test {
 protected:
  static constexpr size_t kMiddleSample = 1630;

  test::SimulatedRecording recording_{test::Shortened("demo", 18)};
};

TEST_F(SpoiltFlight, UnspoiltItIsHealthyAndItsInnovationsAreWhite) {
  const test::Outcome outcome = recording_.Run(WithExactNoise({}, 0.5));
  EXPECT_THAT(outcome.result.doubts, IsEmpty());
  EXPECT_THAT(outcome.result.breaks, IsEmpty());
  const FilterEvidence& evidence = outcome.result.evidence;
  EXPECT_NEAR(evidence.innovation2.mean(), 1, 0.2);
  EXPECT_NEAR(evidence.lag_correlation(), 0, 0.1);
  EXPECT_NEAR(evidence.corrections[kGyroDensity].mean(), 1, 0.5);
  EXPECT_NEAR(evidence.corrections[kAccelDensity].mean(), 1, 0.5);
}

TEST_F(SpoiltFlight, AfterAKnockItStartsAgainJoinsOnAndSaysSo) {
  recording_.imu[kMiddleSample].gyro_radps.x() += 20;
  recording_.imu[kMiddleSample].accel_mps2.y() += 600;
  const test::Outcome outcome = recording_.Run();
  ASSERT_FALSE(outcome.result.divergence);
  ASSERT_EQ(outcome.result.breaks.size(), 1);
  EXPECT_NEAR(ToSeconds(outcome.result.breaks[0].t_ns - recording_.imu[kMiddleSample].t_ns), 0,
              0.5);
  EXPECT_GT(outcome.result.estimates.size(), 0.9 * recording_.frames.size());
  EXPECT_LT(outcome.error_m, 0.5);
  EXPECT_THAT(outcome.result.doubts, Contains(HasSubstr("lost track once")));
  const test::Outcome without = recording_.Run({.recover = false});
  EXPECT_TRUE(without.result.divergence || without.error_m > 5 * outcome.error_m)
      << without.error_m;
}

TEST_F(SpoiltFlight, HandsOverOnlyEstimatesThatANewStartCannotTakeBack) {
  // Long enough for the new start to find its scale well before the end.
  test::SimulatedRecording recording(test::Shortened("demo", 36));
  recording.imu[kMiddleSample].gyro_radps.x() += 20;
  recording.imu[kMiddleSample].accel_mps2.y() += 600;
  const test::Outcome outcome = recording.Run();
  const EstimatorResult& kept = outcome.result;
  Spool<StateEstimate> spool("");
  EstimatorDriver driver(FindFilter("ri-msckf"), outcome.start.input, &spool);
  for (const TrackedFrame& frame : recording.frames) driver.Take(frame);
  EXPECT_GT(spool.size(), kept.estimates.size() - 10);
  const EstimatorResult spooled = driver.Finish();
  EXPECT_EQ(spooled.breaks.size(), 1);
  EXPECT_EQ(spooled.doubts, kept.doubts);
  ASSERT_EQ(spool.size(), kept.estimates.size());
  for (size_t i = 0; i < spool.size(); ++i) {
    ASSERT_EQ(spool[i].state.T_w_i.p, kept.estimates[i].state.T_w_i.p);
  }
}

TEST_F(SpoiltFlight, AfterALongBlackoutItFindsItsSpeedAgain) {
  test::SimulatedRecording recording(test::Shortened("demo", 40));
  recording.rig.imu_noise.accel_walk = 0.05;
  for (size_t i = 120; i < 520; ++i) recording.frames[i].observations.clear();
  for (size_t i = 520; i < recording.frames.size(); ++i) {
    for (Observation& observation : recording.frames[i].observations)
      observation.track_id += 1'000'000;
  }
  const test::Outcome outcome = recording.Run();
  ASSERT_FALSE(outcome.result.divergence);
  const StateEstimate& last = outcome.result.estimates.back();
  EXPECT_NEAR(last.state.v_w_mps.norm(), recording.simulator.StateAt(last.t_ns).v_w_mps.norm(),
              0.05);
  EXPECT_EQ(outcome.result.breaks.size(), 1);
}

TEST_F(SpoiltFlight, ARunThatNeverFindsItsWayBackHasDiverged) {
  for (size_t i = kMiddleSample; i < recording_.imu.size(); ++i) recording_.imu[i].gyro_radps *= -1;
  EXPECT_TRUE(recording_.Run().result.divergence);
}

TEST_F(SpoiltFlight, AJumpThatTheImuMissedIsAJoltAndNoLoss) {
  recording_.imu[kMiddleSample].gyro_radps.x() += 6;
  const test::Outcome with = recording_.Run();
  const test::Outcome without = recording_.Run({.jolts = false});
  EXPECT_THAT(with.result.breaks, IsEmpty());
  EXPECT_LT(with.error_m, 0.03);
  EXPECT_LT(with.result.counts.features_rejected, without.result.counts.features_rejected);
}

TEST_F(SpoiltFlight, AWrongLensIsDoubtedByName) {
  recording_.rig.cameras[0].model.intrinsics.segment<4>(4).setZero();
  const EstimatorResult result = recording_.Run().result;
  ASSERT_FALSE(result.divergence);
  EXPECT_THAT(result.doubts, Contains(HasSubstr("lens")));
}

TEST_F(SpoiltFlight, ADeclaredRollingShutterCostsLittleAndAnUndeclaredOneMuch) {
  Scenario scenario = test::Shortened("demo", 18);
  scenario.rig.cameras[0].readout_s = 0.03;
  test::SimulatedRecording rolling(scenario);
  const double declared_m = rolling.Run().error_m;
  EXPECT_LT(declared_m, 2 * recording_.Run().error_m);
  rolling.rig.cameras[0].readout_s = 0;
  EXPECT_GT(rolling.Run().error_m, 2 * declared_m);
}

TEST_F(SpoiltFlight, TheSecondCameraMayBeExposedLater) {
  Scenario scenario = test::Shortened("demo", 10, 2);
  scenario.rig.cameras[1].time_offset_s = 0.015;
  test::SimulatedRecording late(scenario);
  const double declared_m = late.Run().error_m;
  late.rig.cameras[1].time_offset_s = 0;
  EXPECT_GT(late.Run().error_m, 2 * declared_m);
}

TEST_F(SpoiltFlight, FramesArePassedOverOnlyIfTheErrorsOfTracksPersist) {
  const auto observations = [&](double persistence) {
    const EstimatorOptions options = {.accel_noise_scale = 1, .track_persistence = persistence};
    return recording_.Run(options).result.evidence.innovation2.weight();
  };
  EXPECT_LT(observations(4), 0.8 * observations(3.9));
}

TEST(LeverArm, IsLearntWithAGoodGyroscopeAndHeldWithANoisyOne) {
  const auto moved_m = [](double gyro_density) {
    Scenario scenario = test::Shortened("demo", 14);
    scenario.rig.imu_noise.gyro_density = gyro_density;
    test::SimulatedRecording recording(scenario);
    Eigen::Vector3d& given_m = recording.rig.cameras[0].T_i_c.p;
    given_m.z() += 0.03;
    const EstimatorInput input = {
        {recording.rig, WithExactNoise({}, 0.5), test::TrueStart(recording.simulator)},
        recording.imu};
    const EstimatorResult result = RunEstimator(FindFilter("ri-msckf"), input, recording.frames);
    EXPECT_EQ(result.estimates.size(), recording.frames.size());
    return (result.calibration.cameras[0].camera.T_i_c.p - given_m).norm();
  };
  EXPECT_GT(moved_m(0.9e-3), 0.005);
  EXPECT_LT(moved_m(1.1e-3), 1e-9);
}

TEST(DistantPoints, HoldTheHeadingWhereNoDepthShows) {
  Scenario scenario = test::Shortened("demo", 10);
  scenario.world.room_margin_m = 2000;
  scenario.rig.imu_noise.gyro_density = 0.005;
  const test::SimulatedRecording far(scenario);
  const auto yaw_sigma = [&](bool distant_points) {
    const EstimatorInput input = {
        {far.rig, WithExactNoise({.standstill = false, .distant_points = distant_points}, 0.5),
         test::TrueStart(far.simulator)},
        far.imu};
    const StateEstimate last =
        RunEstimator(FindFilter("ri-msckf"), input, far.frames).estimates.back();
    const double sigma_rad = std::sqrt(last.pose_covariance(2, 2));
    EXPECT_LT(
        std::abs(LogSo3(far.simulator.PoseAt(last.t_ns).R * last.state.T_w_i.R.transpose()).z()),
        3 * sigma_rad);
    return sigma_rad;
  };
  EXPECT_LT(yaw_sigma(true), 0.5 * yaw_sigma(false));
}

TEST(Distortion, ConvergesOnPreciseTracks) {
  Scenario scenario = test::Shortened("demo", 30);
  scenario.pixel_sigma_px = 0.15;
  test::SimulatedRecording recording(scenario);
  const double truth = std::exchange(recording.rig.cameras[0].model.intrinsics[4], -0.245);
  const CameraEstimate found =
      recording.Run(WithExactNoise({}, 0.15)).result.calibration.cameras[0];
  EXPECT_NEAR(found.camera.model.intrinsics[4], truth, 0.001);
  EXPECT_LT(found.intrinsics_sigma[4], 0.0005);
}

}  // namespace
}  // namespace rivio
