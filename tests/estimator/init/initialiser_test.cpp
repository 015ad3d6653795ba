#include "rivio/estimator/initialiser.h"

#include <gmock/gmock.h>

#include <Eigen/LU>

#include "estimator/fixtures.h"
#include "estimator/init/window_costs.h"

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
}

TEST(Initialiser, StartsInMotionWithAnHonestCovarianceInMonoAndStereo) {
  for (const size_t cameras : {1, 2}) {
    Scenario scenario = test::Shortened("demo", 16, cameras);
    scenario.gyro_bias_radps = {0.02, -0.03, 0.08};
    const Simulator simulator(scenario);
    for (const size_t first_frame : {100, 160, 220}) {
      const Initialisation result =
          Initialise(simulator, first_frame, {}, first_frame).result.value();
      EXPECT_EQ(result.method, "motion");
      EXPECT_EQ(result.start.t_ns, simulator.FrameStamp(first_frame));
      const auto [error, distance2] = ObservableError(simulator, result.start);
      EXPECT_LT(error.head<2>().norm(), 0.02);
      EXPECT_LT(error.segment<3>(2).norm(), 0.1);
      EXPECT_LT(distance2, kHonestLimit);
    }
  }
}

TEST(Initialiser, ThePaperProfileWaitsForRestAndSaysSo) {
  const Attempt attempt =
      Initialise(Simulator(test::Shortened("paper", 3)), 0, PaperEstimatorOptions());
  EXPECT_FALSE(attempt.result);
  EXPECT_THAT(attempt.obstacle, testing::HasSubstr("never at rest"));
}

void ExpectJacobiansMatch(const ceres::CostFunction& cost, const Eigen::VectorXd& at,
                          double tolerance) {
  using RowMajor = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;
  const auto evaluate = [&](const Eigen::VectorXd& values, double** jacobians) {
    std::vector<const double*> blocks;
    const double* next = values.data();
    for (const int size : cost.parameter_block_sizes())
      blocks.push_back(std::exchange(next, next + size));
    Eigen::VectorXd residuals(cost.num_residuals());
    EXPECT_TRUE(cost.Evaluate(blocks.data(), residuals.data(), jacobians));
    return residuals;
  };
  const Eigen::MatrixXd numeric =
      test::NumericJacobian(static_cast<int>(at.size()),
                            [&](const Eigen::VectorXd& d) { return evaluate(at + d, nullptr); });
  std::vector<RowMajor> analytic;
  std::vector<double*> pointers;
  for (const int size : cost.parameter_block_sizes()) {
    pointers.push_back(analytic.emplace_back(cost.num_residuals(), size).data());
  }
  evaluate(at, pointers.data());
  Eigen::Index column = 0;
  for (const RowMajor& block : analytic) {
    EXPECT_TRUE(test::Near(block, numeric.middleCols(column, block.cols()), tolerance));
    column += block.cols();
  }
}

TEST(WindowCosts, JacobiansMatch) {
  std::mt19937 random(3);
  const NavState from = test::RandomState(random);
  const NavState to = test::RandomState(random);
  ExpectJacobiansMatch(RayCost(from.T_w_i.R, to.T_w_i, test::RandomVector(random).normalized(),
                               test::RandomVector(random, 0.1), 0.01),
                       test::RandomMatrix(random, 9, 1, 0.3), 1e-6);
  ExpectJacobiansMatch(InertialCost(from, to, test::RandomReadings(random), {1, 1, 1, 1}),
                       test::RandomMatrix(random, 24, 1, 0.3), 1e-5);
}

}  // namespace
}  // namespace rivio
