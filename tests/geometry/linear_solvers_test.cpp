#include <gmock/gmock.h>

#include "geometry/linear_solvers.h"
#include "support/numeric.h"

namespace rivio {
namespace {

TEST(LinearSolvers, InvertAnyRegularMatrixAndFactorOnlyPositiveOnes) {
  std::mt19937 random(1);
  for (const int size : {1, 2, 5, 9}) {
    Eigen::MatrixXd a = test::RandomMatrix(random, size, size);
    if (size > 1) a(0, 0) = 0;
    Eigen::MatrixXd inverse = a;
    InvertInPlace(inverse);
    EXPECT_TRUE(test::Near(inverse * a, Eigen::MatrixXd::Identity(size, size), 1e-10));
    Eigen::MatrixXd factor = a * a.transpose();
    ASSERT_TRUE(FactorCholesky(factor));
    EXPECT_TRUE(test::Near(factor * factor.transpose(), a * a.transpose(), 1e-12));
    Eigen::MatrixXd negative = -a * a.transpose();
    EXPECT_FALSE(FactorCholesky(negative));
  }
}

}  // namespace
}  // namespace rivio
