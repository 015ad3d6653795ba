#pragma once

#include <Eigen/LU>
#include <vector>

#include "estimator/filter/algebra/covariance.h"

namespace rivio {

/// The test that keeps outliers from an update.
class ChiSquareGate {
 public:
  explicit ChiSquareGate(double probability) : probability_(probability) {}

  /// Whether a squared Mahalanobis distance is plausible for its degrees of freedom.
  bool Passes(double distance2, int degrees_of_freedom);

  /// The same for a measurement whose residual and Jacobian are scaled to unit noise.
  template <int N>
  bool Passes(const Eigen::Matrix<double, N, 1>& residual, const SparseRows& jacobian,
              const Covariance& covariance) {
    // The state's uncertainty only shortens the distance, so most measurements need none of it.
    if (Passes(residual.squaredNorm(), N)) return true;
    Eigen::Matrix<double, N, N> innovation = Eigen::Matrix<double, N, N>::Identity();
    covariance.AddCross(jacobian, jacobian, innovation);
    return Passes(residual.dot(innovation.inverse() * residual), N);
  }

 private:
  double probability_;
  std::vector<double> limits_;  ///< For 1, 2, ... degrees of freedom, as far as needed so far.
};

}  // namespace rivio
