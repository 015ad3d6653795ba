#include <gmock/gmock.h>

#include "estimator/fixtures.h"
#include "estimator/start/factors.h"

namespace rivio {
namespace {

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

TEST(Factors, JacobiansMatch) {
  std::mt19937 random(3);
  const NavState from = test::RandomState(random);
  const NavState to = test::RandomState(random);
  ExpectJacobiansMatch(
      BearingFactor(from.T_w_i.R, to.T_w_i, test::RandomVector(random).normalized(),
                    test::RandomVector(random, 0.1), 0.01),
      test::RandomMatrix(random, 9, 1, 0.3), 1e-6);
  ExpectJacobiansMatch(GyroFactor(from.T_w_i.R, to.T_w_i.R, 0.3, 1),
                       test::RandomMatrix(random, 15, 1, 0.3), 1e-6);
}

}  // namespace
}  // namespace rivio
