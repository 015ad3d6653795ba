#pragma once

#include <ceres/sized_cost_function.h>

#include "estimator/imu/propagation.h"

namespace rivio {

/// The IMU readings between two keyframes as one measurement, to first order in the biases
/// (Forster, Carlone, Dellaert and Scaramuzza, IEEE Transactions on Robotics 33(1), 2017).
/// A pose block is as in BearingFactor; the bias block is (gyroscope, accelerometer).
/// Blocks: pose and velocity of one keyframe, pose and velocity of the next, and the biases.
class PreintegratedImuFactor : public ceres::SizedCostFunction<9, 6, 3, 6, 3, 6> {
 public:
  PreintegratedImuFactor(const NavState& guess_from, const NavState& guess_to,
                         std::span<const ImuSample> readings, const ImuNoise& noise);
  bool Evaluate(const double* const* blocks, double* residuals, double** jacobians) const override;

 private:
  Eigen::Matrix3d R_guess_from_;
  Eigen::Matrix3d R_guess_to_;
  Vector6d guess_biases_;
  double dt_s_;
  Propagation step_;  ///< From the origin at rest, with gravity's share taken out.
  Matrix9d whitening_;
};

}  // namespace rivio
