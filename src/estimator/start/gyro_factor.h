#pragma once

#include <ceres/sized_cost_function.h>

#include <Eigen/Core>

namespace rivio {

/// The gyroscope's readings between two keyframes as one preintegrated rotation, to first order in
/// the bias (Forster, Carlone, Dellaert and Scaramuzza, IEEE Transactions on Robotics 33(1), 2017).
/// Blocks: the two poses, as in BearingFactor, and the change of the bias from the guess's.
class GyroFactor : public ceres::SizedCostFunction<3, 6, 6, 3> {
 public:
  /// The guesses are `dt_s` apart, and follow from one another by the readings.
  GyroFactor(const Eigen::Matrix3d& R_guess_from, const Eigen::Matrix3d& R_guess_to, double dt_s,
             double gyro_density);

  bool Evaluate(const double* const* blocks, double* residuals, double** jacobians) const override;

 private:
  Eigen::Matrix3d d_bias_;
  double weight_;
};

}  // namespace rivio
