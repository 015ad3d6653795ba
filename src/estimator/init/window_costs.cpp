#include "estimator/init/window_costs.h"

#include <Eigen/Cholesky>

#include "estimator/filter/models/conventional.h"
#include "geometry/ray_frame.h"
#include "rivio/common/time.h"
#include "rivio/geometry/so3.h"

namespace rivio {
namespace {

/// Ceres wants row-major Jacobians, and passes null for those that it does not need.
template <typename Block>
void StoreJacobian(const Eigen::MatrixBase<Block>& block, double* target) {
  using RowMajor =
      Eigen::Matrix<double, Block::RowsAtCompileTime, Block::ColsAtCompileTime, Eigen::RowMajor>;
  if (target != nullptr) RowMajor::Map(target) = block;
}

}  // namespace

RayCost::RayCost(const Eigen::Matrix3d& R_guess, const Pose& T_w_a, const Eigen::Vector3d& ray_i,
                 const Eigen::Vector3d& camera_i, double sigma_rad)
    : T_w_a_(T_w_a),
      across_ray_((R_guess * FrameAlong(ray_i).leftCols<2>()).transpose() / sigma_rad),
      lever_w_(R_guess * camera_i) {}

bool RayCost::Evaluate(const double* const* blocks, double* residuals, double** jacobians) const {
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

InertialCost::InertialCost(const NavState& guess_from, const NavState& guess_to,
                           std::span<const ImuSample> readings, const ImuNoise& noise)
    : R_guess_from_(guess_from.T_w_i.R),
      R_guess_to_(guess_to.T_w_i.R),
      dt_s_(ToSeconds(readings.back().t_ns - readings.front().t_ns)) {
  guess_biases_ << guess_from.gyro_bias_radps, guess_from.accel_bias_mps2;
  const NavState origin{
      {}, Eigen::Vector3d::Zero(), guess_biases_.head<3>(), guess_biases_.tail<3>()};
  step_ = Propagate(ConventionalModel(), origin, readings, noise);
  step_.state.T_w_i.p -= 0.5 * dt_s_ * dt_s_ * Gravity();
  step_.state.v_w_mps -= dt_s_ * Gravity();
  // A single IMU step leaves position and velocity fully correlated; the floor parts them.
  const Matrix9d covariance = step_.noise.topLeftCorner<9, 9>() + 1e-12 * Matrix9d::Identity();
  whitening_ = covariance.llt().matrixL().solve(Matrix9d::Identity());
}

bool InertialCost::Evaluate(const double* const* blocks, double* residuals,
                            double** jacobians) const {
  const Eigen::Vector3d turn_from(blocks[0]);
  const Eigen::Vector3d turn_to(blocks[2]);
  const Eigen::Vector3d v_from(blocks[1]);
  const Eigen::Matrix3d R_from_w = (ExpSo3(turn_from) * R_guess_from_).transpose();
  const Eigen::Vector3d position_gain = Eigen::Vector3d(blocks[2] + 3) -
                                        Eigen::Vector3d(blocks[0] + 3) -
                                        dt_s_ * (v_from + 0.5 * dt_s_ * Gravity());
  const Eigen::Vector3d velocity_gain = Eigen::Vector3d(blocks[3]) - v_from - dt_s_ * Gravity();
  const Eigen::Matrix3d R_step_w = step_.state.T_w_i.R.transpose() * R_from_w;
  const Eigen::Vector3d rotation_miss = LogSo3(R_step_w * ExpSo3(turn_to) * R_guess_to_);
  Vector9d miss;
  miss << rotation_miss, R_from_w * position_gain - step_.state.T_w_i.p,
      R_from_w * velocity_gain - step_.state.v_w_mps;
  miss -= step_.transition.rightCols<6>() * (Vector6d(blocks[4]) - guess_biases_);
  Vector9d::Map(residuals) = whitening_.lazyProduct(miss);
  if (jacobians == nullptr) return true;

  // The columns are those of the five blocks, side by side.
  Eigen::Matrix<double, 9, 24> d = decltype(d)::Zero();
  const Eigen::Matrix3d d_rotation = LeftJacobianSo3(rotation_miss).inverse() * R_step_w;
  d.leftCols<3>() << -d_rotation, R_from_w * Skew(position_gain), R_from_w * Skew(velocity_gain);
  d.leftCols<3>() *= LeftJacobianSo3(turn_from);
  d.block<3, 3>(kPositionError, 3) = -R_from_w;
  d.block<3, 3>(kPositionError, 6) = -dt_s_ * R_from_w;
  d.block<3, 3>(kVelocityError, 6) = -R_from_w;
  d.block<3, 3>(kRotationError, 9) = d_rotation * LeftJacobianSo3(turn_to);
  d.block<3, 3>(kPositionError, 12) = R_from_w;
  d.block<3, 3>(kVelocityError, 15) = R_from_w;
  d.rightCols<6>() = -step_.transition.rightCols<6>();
  const Eigen::Matrix<double, 9, 24> whitened = whitening_.lazyProduct(d);
  StoreJacobian(whitened.middleCols<6>(0), jacobians[0]);
  StoreJacobian(whitened.middleCols<3>(6), jacobians[1]);
  StoreJacobian(whitened.middleCols<6>(9), jacobians[2]);
  StoreJacobian(whitened.middleCols<3>(15), jacobians[3]);
  StoreJacobian(whitened.middleCols<6>(18), jacobians[4]);
  return true;
}

}  // namespace rivio
