#include "rivio/estimator/initialiser.h"

#include <gmock/gmock.h>

#include <Eigen/LU>

#include "estimator/fixtures.h"
#include "estimator/simulated_recording.h"
#include "estimator/start/carry_back.h"

namespace rivio {
namespace {

struct Attempt {
  std::optional<Initialisation> result;
  std::string obstacle;
};

Attempt Initialise(const Simulator& simulator, size_t first_frame, const EstimatorOptions& options,
                   uint64_t seed = 1) {
  const std::vector<ImuSample> imu = simulator.Imu(seed).samples;
  Initialiser initialiser(simulator.DeclaredRig(),
                          WithExactNoise(options, simulator.scenario().pixel_sigma_px), imu);
  for (size_t i = first_frame; i < simulator.frame_count(); ++i) {
    TrackedFrame frame;
    simulator.Tracks(i, seed, frame);
    if (auto result = initialiser.AddFrame(frame)) return {std::move(result), ""};
  }
  auto result = initialiser.Finish();
  return {std::move(result), initialiser.obstacle()};
}

/// The error in tilt, velocity and biases, and its squared Mahalanobis length.
std::pair<Eigen::VectorXd, double> ObservableError(const Simulator& simulator,
                                                   const FilterStart& start) {
  NavState truth = simulator.StateAt(start.t_ns);
  const double yaw = LogSo3(start.state.T_w_i.R * truth.T_w_i.R.transpose()).z();
  truth = Transformed({ExpSo3({0, 0, yaw})}, truth);
  Eigen::VectorXd error(11);
  error << LogSo3(truth.T_w_i.R * start.state.T_w_i.R.transpose()).head<2>(),
      truth.v_w_mps - start.state.v_w_mps, truth.gyro_bias_radps - start.state.gyro_bias_radps,
      truth.accel_bias_mps2 - start.state.accel_bias_mps2;
  const std::array<int, 11> kept{0, 1, 6, 7, 8, 9, 10, 11, 12, 13, 14};
  const Eigen::MatrixXd covariance = start.covariance(kept, kept);
  return {error, error.dot(covariance.inverse() * error)};
}

/// The 99% point of chi-square with eleven degrees of freedom.
constexpr double kHonestLimit = 24.7;

TEST(Initialiser, StartsAtRestFromTheFirstFrame) {
  const Simulator simulator(test::Shortened("demo", 3));
  const Initialisation result = Initialise(simulator, 0, {}).result.value();
  EXPECT_EQ(result.method, "rest");
  EXPECT_EQ(result.start.t_ns, Simulator::kStartNs);
  EXPECT_EQ(result.frames.front().t_ns, Simulator::kStartNs);
  EXPECT_LT(ObservableError(simulator, result.start).second, kHonestLimit);
  EXPECT_GT(ObservableError(simulator, result.start).second, 0.2);
}

TEST(Initialiser, StartsInMotionWithAnHonestCovarianceInMonoAndStereo) {
  for (const size_t cameras : {1, 2}) {
    Scenario scenario = test::Shortened("demo", 18, cameras);
    scenario.gyro_bias_radps = {0.02, -0.03, 0.08};
    const Simulator simulator(scenario);
    double sum = 0;
    for (const size_t first_frame : {100, 160, 220}) {
      const Initialisation result =
          Initialise(simulator, first_frame, {}, first_frame).result.value();
      EXPECT_EQ(result.method, "motion");
      EXPECT_EQ(result.start.t_ns, simulator.FrameStamp(first_frame));
      const auto [error, distance2] = ObservableError(simulator, result.start);
      EXPECT_LT(error.head<2>().norm(), 0.02);
      EXPECT_LT(error.segment<3>(2).norm(), 0.1);
      EXPECT_LT(distance2, kHonestLimit);
      sum += distance2;
    }
    // The sigmas are widened threefold for the second use of the data, and should be no wider.
    EXPECT_GT(sum / 3, 0.3 * 11 / 9) << cameras;
  }
}

TEST(Initialiser, ACruisingCarGetsItsSpeedFromBrakingThatComesMuchLater) {
  const test::SimulatedRecording car(test::CarScenario(22, 18));
  const test::Outcome outcome = car.Run();
  EXPECT_EQ(outcome.start.input.start.t_ns, Simulator::kStartNs);
  EXPECT_GT(outcome.start.look_ahead_s, 14);
  EXPECT_NEAR(outcome.start.input.start.state.v_w_mps.norm(), 10, 0.5);
  EXPECT_LT(outcome.error_m, 0.01 * outcome.path_m);
}

TEST(Initialiser, AScaleThatNeverShowsIsNamed) {
  const test::Outcome outcome = test::SimulatedRecording(test::CarScenario(8, 100)).Run();
  EXPECT_THAT(outcome.result.doubts,
              testing::Contains(testing::HasSubstr("never showed the scale")));
}

TEST(Initialiser, AStartThatTheImagesContradictGivesWayToOneThatHolds) {
  test::SimulatedRecording recording(test::Shortened("demo", 14));
  recording.frames.erase(recording.frames.begin(), recording.frames.begin() + 80);
  const EstimatorInput input = recording.Run().start.input;
  FilterStart wrong = input.start;
  wrong.state.v_w_mps.z() += 1.5;
  const LookAhead data = {input.rig, input.options, recording.imu, recording.frames};
  EXPECT_EQ(FirstThatHolds(data, {wrong, input.start}).state.v_w_mps, input.start.state.v_w_mps);
  EXPECT_EQ(FirstThatHolds(data, {wrong}).state.v_w_mps, wrong.state.v_w_mps);
}

TEST(Initialiser, StillImagesAreNoRestWhileTheImuMoves) {
  test::SimulatedRecording recording(test::Shortened("demo", 14));
  recording.frames.erase(recording.frames.begin(), recording.frames.begin() + 120);
  for (size_t i = 1; i < 15; ++i)
    recording.frames[i].observations = recording.frames[0].observations;
  const test::Outcome outcome = recording.Run();
  EXPECT_EQ(outcome.start.method, "motion");
  EXPECT_LT(outcome.error_m, 0.15);
}

TEST(Initialiser, ThePaperProfileWaitsForRestAndSaysSo) {
  const Attempt attempt =
      Initialise(Simulator(test::Shortened("paper", 3)), 0, PaperEstimatorOptions());
  EXPECT_FALSE(attempt.result);
  EXPECT_THAT(attempt.obstacle, testing::HasSubstr("never at rest"));
}

}  // namespace
}  // namespace rivio
