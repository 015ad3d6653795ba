#include "estimator/start/factors.h"

#include <cmath>

#include "geometry/linear_solvers.h"
#include "geometry/ray_frame.h"
#include "rivio/geometry/so3.h"

namespace rivio {

BearingFactor::BearingFactor(const Eigen::Matrix3d& R_guess, const Pose& T_w_a,
                             const Eigen::Vector3d& ray_i, const Eigen::Vector3d& camera_i,
                             double sigma_rad)
    : T_w_a_(T_w_a),
      across_ray_((R_guess * FrameAlong(ray_i).leftCols<2>()).transpose() / sigma_rad),
      lever_w_(R_guess * camera_i) {}

bool BearingFactor::Evaluate(const double* const* blocks, double* residuals,
                             double** jacobians) const {
  const Eigen::Vector3d turn_rad(blocks[0]);
  const Eigen::Vector3d point(blocks[1]);
  const Eigen::Matrix3d unturn = ExpSo3(-turn_rad);
  const Eigen::Vector3d baseline = T_w_a_.p - Eigen::Vector3d(blocks[0] + 3);
  const Eigen::Vector3d from_imu = T_w_a_.R * point.head<2>().homogeneous() + point.z() * baseline;
  const Eigen::Vector3d towards = unturn * from_imu - point.z() * lever_w_;
  const double inverse_length = 1 / towards.norm();
  const Eigen::Vector2d residual = inverse_length * across_ray_ * towards;
  Eigen::Vector2d::Map(residuals) = residual;
  if (jacobians == nullptr) return true;

  const Eigen::Matrix<double, 2, 3> d_towards =
      inverse_length * (across_ray_ - inverse_length * residual * towards.transpose());
  const Eigen::Matrix<double, 2, 3> d_from_imu = d_towards * unturn;
  Eigen::Matrix<double, 2, 6> d_pose;
  d_pose << d_from_imu * Skew(from_imu) * LeftJacobianSo3(turn_rad), -point.z() * d_from_imu;
  Eigen::Matrix<double, 2, 3> d_point;
  d_point << d_from_imu * T_w_a_.R.leftCols<2>(), d_from_imu * baseline - d_towards * lever_w_;
  StoreJacobian(d_pose, jacobians[0]);
  StoreJacobian(d_point, jacobians[1]);
  return true;
}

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
