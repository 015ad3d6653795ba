#pragma once

#include <ceres/sized_cost_function.h>

#include <Eigen/Core>

#include "rivio/geometry/pose.h"

namespace rivio {

/// Ceres wants row-major Jacobians, and passes null for those that it does not need.
template <typename Block>
void StoreJacobian(const Eigen::MatrixBase<Block>& block, double* target) {
  using RowMajor =
      Eigen::Matrix<double, Block::RowsAtCompileTime, Block::ColsAtCompileTime, Eigen::RowMajor>;
  if (target != nullptr) RowMajor::Map(target) = block;
}

/// The reprojection error of one observation, as an angle. A pose block is (a, p), with the
/// orientation `Exp(a) R_guess`.
/// Blocks: pose, and a point as (x/z, y/z, 1/z) in the fixed frame `T_w_a`.
class BearingFactor : public ceres::SizedCostFunction<2, 6, 3> {
 public:
  BearingFactor(const Eigen::Matrix3d& R_guess, const Pose& T_w_a, const Eigen::Vector3d& ray_i,
                const Eigen::Vector3d& camera_i, double sigma_rad);
  bool Evaluate(const double* const* blocks, double* residuals, double** jacobians) const override;

 private:
  Pose T_w_a_;
  Eigen::Matrix<double, 2, 3> across_ray_;  ///< Weighted; in the world frame at the guess.
  Eigen::Vector3d lever_w_;
};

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
