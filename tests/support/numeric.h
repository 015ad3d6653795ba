#pragma once

#include <gtest/gtest.h>

#include <Eigen/Core>
#include <functional>
#include <random>

namespace rivio::test {

/// Central differences of `function` around a zero perturbation with `size` entries.
inline Eigen::MatrixXd NumericJacobian(
    int size, const std::function<Eigen::VectorXd(const Eigen::VectorXd&)>& function,
    double step = 1e-6) {
  Eigen::MatrixXd jacobian(function(Eigen::VectorXd::Zero(size)).size(), size);
  for (int i = 0; i < size; ++i) {
    const Eigen::VectorXd delta = step * Eigen::VectorXd::Unit(size, i);
    jacobian.col(i) = (function(delta) - function(-delta)) / (2 * step);
  }
  return jacobian;
}

/// Whether no entry differs by more than `tolerance`.
inline testing::AssertionResult Near(const Eigen::MatrixXd& actual, const Eigen::MatrixXd& expected,
                                     double tolerance) {
  if (actual.rows() == expected.rows() && actual.cols() == expected.cols() &&
      ((actual - expected).array().abs() <= tolerance).all()) {
    return testing::AssertionSuccess();
  }
  return testing::AssertionFailure() << "\nactual:\n" << actual << "\nexpected:\n" << expected;
}

/// Entries uniform in [-scale, scale].
inline Eigen::MatrixXd RandomMatrix(std::mt19937& random, int rows, int cols, double scale = 1) {
  std::uniform_real_distribution<double> uniform(-scale, scale);
  Eigen::MatrixXd matrix(rows, cols);
  for (double& entry : matrix.reshaped()) entry = uniform(random);
  return matrix;
}

inline Eigen::Vector3d RandomVector(std::mt19937& random, double scale = 1) {
  return RandomMatrix(random, 3, 1, scale);
}

}  // namespace rivio::test
