#include "estimator/solve.h"

#include <ceres/sized_cost_function.h>
#include <dlfcn.h>
#include <glog/logging.h>
#include <gtest/gtest.h>

#include <functional>
#include <utility>

namespace rivio {
namespace {

/// The residual x - 1, which calls `watch` whenever it is evaluated.
class WatchedCost final : public ceres::SizedCostFunction<1, 1> {
 public:
  explicit WatchedCost(std::function<void()> watch) : watch_(std::move(watch)) {}

  bool Evaluate(const double* const* blocks, double* residuals, double** jacobians) const override {
    watch_();
    residuals[0] = blocks[0][0] - 1;
    if (jacobians != nullptr && jacobians[0] != nullptr) jacobians[0][0] = 1;
    return true;
  }

 private:
  std::function<void()> watch_;
};

void SolveWatching(const std::function<void()>& watch) {
  double x = 0;
  ceres::Problem problem;
  problem.AddResidualBlock(new WatchedCost(watch), nullptr, &x);
  SolveQuietly({}, problem);
  EXPECT_NEAR(x, 1, 1e-6);
}

TEST(SolveQuietly, SilencesTheLogOnlyWhileItSolves) {
  const int before = std::exchange(FLAGS_minloglevel, google::GLOG_WARNING);
  SolveWatching([] { EXPECT_EQ(FLAGS_minloglevel, google::GLOG_FATAL); });
  EXPECT_EQ(std::exchange(FLAGS_minloglevel, before), google::GLOG_WARNING);
}

TEST(SolveQuietly, GivesTheHostItsThreadsBack) {
  int libraries = 0;
  for (const auto& [getter, setter] :
       {std::pair("omp_get_max_active_levels", "omp_set_max_active_levels"),
        std::pair("openblas_get_num_threads", "openblas_set_num_threads")}) {
    const auto get = reinterpret_cast<int (*)()>(dlsym(RTLD_DEFAULT, getter));
    if (get == nullptr) continue;
    ++libraries;
    reinterpret_cast<void (*)(int)>(dlsym(RTLD_DEFAULT, setter))(2);
    SolveWatching([&] { EXPECT_LT(get(), 2); });
    EXPECT_EQ(get(), 2);
  }
  EXPECT_GT(libraries, 0);
}

/// One residual on the sum of two unknowns, so the normal equations are singular until damped.
class SumCost final : public ceres::SizedCostFunction<1, 1, 1> {
 public:
  bool Evaluate(const double* const* blocks, double* residuals, double** jacobians) const override {
    residuals[0] = blocks[0][0] + blocks[1][0] - 1;
    for (int i = 0; jacobians != nullptr && i < 2; ++i) jacobians[i][0] = 1;
    return true;
  }
};

TEST(SolveQuietly, DampsAsMuchAsASingularSystemNeeds) {
  double x = 0;
  double y = 0;
  ceres::Problem problem;
  problem.AddResidualBlock(new SumCost, nullptr, &x, &y);
  ceres::Solver::Options options;
  options.linear_solver_type = ceres::DENSE_NORMAL_CHOLESKY;
  options.jacobi_scaling = false;
  options.initial_trust_region_radius = options.max_trust_region_radius = 1e24;
  testing::internal::CaptureStderr();
  EXPECT_TRUE(SolveQuietly(options, problem).IsSolutionUsable());
  EXPECT_EQ(testing::internal::GetCapturedStderr(), "");
  EXPECT_NEAR(x + y, 1, 1e-6);
}

}  // namespace
}  // namespace rivio
