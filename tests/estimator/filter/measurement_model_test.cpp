#include <gmock/gmock.h>

#include "estimator/simulated_recording.h"

namespace rivio {
namespace {

double PositionSigmaM(const test::Outcome& outcome) {
  return std::sqrt(outcome.result.estimates.back().pose_covariance.diagonal().tail<3>().sum());
}

test::SimulatedRecording PreciseFlight(double duration_s, size_t cameras) {
  Scenario scenario = test::Shortened("demo", duration_s, cameras);
  scenario.pixel_sigma_px = 0.1;
  return test::SimulatedRecording(scenario);
}

TEST(SharedErrors, CopiesOfTheSameTracksAddLittleCertainty) {
  const test::SimulatedRecording once(test::Shortened("demo", 10));
  test::SimulatedRecording copied(test::Shortened("demo", 10));
  for (TrackedFrame& frame : copied.frames) {
    for (Observation seen : std::exchange(frame.observations, {})) {
      seen.track_id *= 8;
      for (int copy = 0; copy < 8; ++copy, ++seen.track_id) frame.observations.push_back(seen);
    }
  }
  const auto gain = [&](double correlation) {
    const EstimatorOptions options = {.max_landmarks = 0, .track_correlation = correlation};
    return PositionSigmaM(once.Run(options)) / PositionSigmaM(copied.Run(options));
  };
  EXPECT_LT(gain(EstimatorOptions().track_correlation), 1.2);
  EXPECT_GT(gain(0), 1.3);
}

TEST(TrackNumbers, ThatKeepTheirOrderChangeNoBit) {
  const test::SimulatedRecording plain(test::Shortened("demo", 20));
  test::SimulatedRecording renumbered(test::Shortened("demo", 20));
  for (TrackedFrame& frame : renumbered.frames) {
    for (Observation& seen : frame.observations) seen.track_id = 2 * seen.track_id + 1;
  }
  const EstimatorOptions options = {.smoother_loops = false};
  for (const char* name : {"ri-msckf", "smoother"})
    EXPECT_EQ(plain.Run(options, name).error_m, renumbered.Run(options, name).error_m) << name;
}

TEST(Landmarks, ThatSlideLeaveBeforeTheyFailTheGate) {
  test::SimulatedRecording recording = PreciseFlight(12, 1);
  const auto added = [&] { return recording.Run().result.counts.landmarks_added; };
  const int64_t steady = added();
  for (size_t i = 0; i < recording.frames.size(); ++i) {
    for (Observation& seen : recording.frames[i].observations) {
      if (seen.track_id % 3 == 0 && i > 140) seen.v_px += 0.7F;
    }
  }
  EXPECT_GT(added(), steady + 5);
}

TEST(Landmarks, SayNothingFalseAboutTheLeverArm) {
  const test::SimulatedRecording recording = PreciseFlight(20, 2);
  const test::Outcome outcome = recording.Run();
  const Eigen::Vector3d found_m = outcome.result.calibration.cameras[0].camera.T_i_c.p;
  EXPECT_LT((found_m - recording.rig.cameras[0].T_i_c.p).norm(), 0.004);
  EXPECT_LT(outcome.error_m, 1.2 * recording.Run({.max_landmarks = 0}).error_m);
}

TEST(Landmarks, AreAnchoredForTheEkfsUnlessTheSettingsSayOtherwise) {
  const test::SimulatedRecording recording(test::Shortened("demo", 14));
  const double anchored_m = recording.Run({}, "ri-ekf").error_m;
  EXPECT_LT(anchored_m, 2 * recording.Run().error_m);
  EXPECT_NE(recording.Run({.anchor_ekf_landmarks = false}, "ri-ekf").error_m, anchored_m);
}

TEST(ImuNoise, IsRaisedWhereTheGyroscopeIsWorseThanDeclaredAndNowhereElse) {
  test::SimulatedRecording recording = PreciseFlight(20, 2);
  const auto gain = [&] {
    return recording.Run().error_m / recording.Run({.adapt_imu_noise = false}).error_m;
  };
  EXPECT_NEAR(gain(), 1, 0.02);
  for (ImuSample& sample : recording.imu) sample.gyro_radps *= 1.02;
  EXPECT_LT(gain(), 0.7);
}

/// How far the second camera's orientation ends from the truth, if it is given turned by `turn_rad`
/// in its own frame.
double PairErrorRad(double pixel_sigma_px, const Eigen::Vector3d& turn_rad) {
  Scenario scenario = test::Shortened("demo", 14, 2);
  scenario.pixel_sigma_px = pixel_sigma_px;
  test::SimulatedRecording recording(scenario);
  recording.rig.cameras[1].T_i_c.R *= ExpSo3(turn_rad);
  const std::vector<CameraEstimate> found =
      recording.Run({.accel_noise_scale = 1, .accel_turn_walk = 0}).result.calibration.cameras;
  const std::vector<RigCamera>& truth = scenario.rig.cameras;
  return LogSo3(found[1].camera.T_i_c.R.transpose() * found[0].camera.T_i_c.R *
                truth[0].T_i_c.R.transpose() * truth[1].T_i_c.R)
      .norm();
}

TEST(Vergence, IsLearntOnlyFromPreciseTracksOrOnceThePairHasShownAKnock) {
  EXPECT_LT(PairErrorRad(0.1, {0, 0.002, 0}), 0.001);
  EXPECT_GT(PairErrorRad(0.6, {0, 0.002, 0}), 0.0015);
  EXPECT_LT(PairErrorRad(0.6, {0.004, 0.002, 0}), 0.0007);
}

TEST(Divergence, AllowsABiasToWalkAsFarAsItsNoiseFigureSays) {
  Scenario scenario = test::Shortened("demo", 20, 2);
  scenario.rig.imu_noise.accel_walk = 1.5;
  const test::SimulatedRecording recording(scenario);
  const EstimatorInput input = {
      {recording.rig, WithExactNoise({}, 0.5), test::TrueStart(recording.simulator)},
      recording.imu};
  const EstimatorResult result = RunEstimator(FindFilter("ri-msckf"), input, recording.frames);
  ASSERT_FALSE(result.divergence);
  EXPECT_GT(result.estimates.back().state.accel_bias_mps2.norm(), 5);
}

TEST(PreparingFilter, MakesTheStartInMotion) {
  test::SimulatedRecording recording(test::Shortened("demo", 14));
  recording.frames.erase(recording.frames.begin(), recording.frames.begin() + 80);
  const test::Outcome invariant = recording.Run();
  const test::Outcome conventional = recording.Run({.preparing_filter = "msckf"});
  EXPECT_NE(conventional.start.input.start.state.v_w_mps,
            invariant.start.input.start.state.v_w_mps);
  EXPECT_NEAR(conventional.error_m, invariant.error_m, 0.3 * invariant.error_m);
}

}  // namespace
}  // namespace rivio
