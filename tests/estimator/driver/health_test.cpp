#include "estimator/driver/health.h"

#include <gmock/gmock.h>

#include "common/time.h"
#include "estimator/simulated_recording.h"

namespace rivio {
namespace {

using testing::Contains;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;

TEST(ExpectedError, IsWithinAFactorOfThreeOverRigsAndEstimators) {
  int runs = 0;
  int near = 0;
  for (const double noise_factor : {1, 10}) {
    for (const size_t cameras : {1, 2}) {
      Scenario scenario = test::Shortened("demo", 12, cameras);
      scenario.rig.imu_noise.gyro_density *= noise_factor;
      scenario.rig.imu_noise.accel_density *= noise_factor;
      for (const char* name : {"ri-msckf", "ekf", "smoother"}) {
        const test::Outcome outcome = test::SimulatedRecording(scenario, ++runs).Run({}, name);
        const double ratio = outcome.result.expected_error_m / outcome.error_m;
        near += ratio > 1.0 / 3 && ratio < 3 ? 1 : 0;
        EXPECT_GT(ratio, 0.2) << name << runs;
        EXPECT_THAT(outcome.result.doubts, IsEmpty());
      }
    }
  }
  EXPECT_GE(near, runs - 1);
}

TEST(ExpectedError, DoesNotDependOnWhatTheStartKnowsOfItsYawAndPlace) {
  const test::SimulatedRecording recording(test::Shortened("demo", 12));
  const test::Outcome sure = recording.Run();
  EstimatorInput input = sure.start.input;
  input.start = WithUnobservableUncertainty(input.start, 20 / kDegreesPerRadian, 5);
  const EstimatorResult unsure = RunEstimator(FindFilter("ri-msckf"), input, recording.frames);
  EXPECT_NEAR(unsure.expected_error_m / sure.result.expected_error_m, 1, 0.1);
  EXPECT_THAT(unsure.doubts, IsEmpty());
}

TEST(Health, ARideInALiftIsDoubted) {
  test::SimulatedRecording recording(test::Shortened("demo", 24));
  for (ImuSample& sample : recording.imu) {
    const double t_s = std::clamp(ToSeconds(sample.t_ns - Simulator::kStartNs) - 6, 0.0, 14.0);
    sample.accel_mps2 +=
        recording.simulator.PoseAt(sample.t_ns).R.row(2).transpose() * 0.3 * std::sin(0.449 * t_s);
  }
  EXPECT_THAT(recording.Run().result.doubts, Contains(HasSubstr("as in a lift")));
}

TEST(Health, ALateStartAndANamedFaultAreDoubts) {
  const test::SimulatedRecording recording(test::Shortened("demo", 8));
  EstimatorInput input = recording.Run().start.input;
  input.first_frame_ns = Simulator::kStartNs - ToNanoseconds(30);
  input.faults = {"The video is stabilised."};
  EstimatorResult result = RunEstimator(FindFilter("ri-msckf"), input, recording.frames);
  EXPECT_THAT(result.doubts, ElementsAre(input.faults[0], HasSubstr("no poses for the first 30")));
  result.divergence = {0, "Is the calibration right?"};
  JudgeHealth(input, AsIndexed<StateEstimate>(result.estimates), result);
  EXPECT_THAT(result.divergence->reason, testing::EndsWith("stabilised."));
}

TEST(Health, ALongRestBeforeTheMotionIsNoFault) {
  Scenario scenario = test::Shortened("demo", 130);
  scenario.frame_rate_hz = 10;
  scenario.motion.stops[0].duration_s = 115;
  const test::Outcome outcome = test::SimulatedRecording(scenario).Run();
  EXPECT_LT(outcome.error_m, 0.02);
  EXPECT_THAT(outcome.result.doubts, IsEmpty());
}

TEST(TurningOnTheSpot, KeepsItsPlaceThoughNoDepthShows) {
  Scenario scenario = test::Shortened("demo", 20);
  scenario.rig.cameras[0].T_i_c.p.setZero();
  const Eigen::Matrix3d R_vehicle_i = scenario.motion.R_vehicle_i;
  scenario.motion = {};
  scenario.motion.R_vehicle_i = R_vehicle_i;
  scenario.motion.yaw_rad.slope = 0.4;
  scenario.world.room_margin_m = 4;
  const test::SimulatedRecording recording(scenario);
  const EstimatorInput input = {{recording.rig, {}, test::TrueStart(recording.simulator)},
                                recording.imu};
  const EstimatorResult result = RunEstimator(FindFilter("ri-msckf"), input, recording.frames);
  ASSERT_FALSE(result.divergence);
  const StateEstimate& last = result.estimates.back();
  EXPECT_LT((last.state.T_w_i.p - recording.simulator.PoseAt(last.t_ns).p).norm(), 0.05);
  EXPECT_LT(result.evidence.blind.mean(), 0.2);
}

}  // namespace
}  // namespace rivio
