#include "estimator/start/gyro_factor.h"

#include <cmath>

#include "estimator/start/store_jacobian.h"
#include "geometry/linear_solvers.h"
#include "rivio/geometry/so3.h"

namespace rivio {

GyroFactor::GyroFactor(const Eigen::Matrix3d& R_guess_from, const Eigen::Matrix3d& R_guess_to,
                       double dt_s, double gyro_density)
    : d_bias_(dt_s * R_guess_from * LeftJacobianSo3(LogSo3(R_guess_from.transpose() * R_guess_to))),
      weight_(1 / (gyro_density * std::sqrt(dt_s))) {}

bool GyroFactor::Evaluate(const double* const* blocks, double* residuals,
                          double** jacobians) const {
  const Eigen::Vector3d from_rad(blocks[0]);
  const Eigen::Vector3d to_rad(blocks[1]);
  const Eigen::Matrix3d undo_from = ExpSo3(-from_rad);
  const Eigen::Vector3d miss_rad = LogSo3(undo_from * ExpSo3(to_rad));
  Eigen::Vector3d::Map(residuals) = weight_ * (miss_rad + d_bias_ * Eigen::Vector3d(blocks[2]));
  if (jacobians == nullptr) return true;

  const Eigen::Matrix3d d_miss = weight_ * Inverse(LeftJacobianSo3(miss_rad)) * undo_from;
  Eigen::Matrix<double, 3, 6> d_pose = decltype(d_pose)::Zero();
  d_pose.leftCols<3>() = d_miss * LeftJacobianSo3(to_rad);
  StoreJacobian(d_pose, jacobians[1]);
  d_pose.leftCols<3>() = -d_miss * LeftJacobianSo3(from_rad);
  StoreJacobian(d_pose, jacobians[0]);
  StoreJacobian(Eigen::Matrix3d(weight_ * d_bias_), jacobians[2]);
  return true;
}

}  // namespace rivio
