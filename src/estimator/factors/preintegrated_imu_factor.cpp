#include "estimator/factors/preintegrated_imu_factor.h"

#include <Eigen/LU>

#include "estimator/factors/store_jacobian.h"
#include "estimator/filter/models/conventional.h"
#include "geometry/linear_solvers.h"
#include "rivio/common/time.h"
#include "rivio/geometry/so3.h"

namespace rivio {

PreintegratedImuFactor::PreintegratedImuFactor(const NavState& guess_from, const NavState& guess_to,
                                               std::span<const ImuSample> readings,
                                               const ImuNoise& noise)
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
  whitening_ = step_.noise.topLeftCorner<9, 9>();
  for (int i = 0; i < 9; ++i) whitening_(i, i) += 1e-12;
  FactorCholesky(whitening_);
  InvertInPlace(whitening_);
}

bool PreintegratedImuFactor::Evaluate(const double* const* blocks, double* residuals,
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
