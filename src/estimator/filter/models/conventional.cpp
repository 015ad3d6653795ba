#include "estimator/filter/models/conventional.h"

#include "rivio/geometry/so3.h"

namespace rivio {

NavState ConventionalModel::Retract(const NavState& state, const Vector15d& error) const {
  return {{state.T_w_i.R * ExpSo3(error.segment<3>(kRotationError)),
           state.T_w_i.p + error.segment<3>(kPositionError)},
          state.v_w_mps + error.segment<3>(kVelocityError),
          state.gyro_bias_radps + error.segment<3>(kGyroBiasError),
          state.accel_bias_mps2 + error.segment<3>(kAccelBiasError)};
}

Vector15d ConventionalModel::Difference(const NavState& truth, const NavState& estimate) const {
  Vector15d error;
  error << LogSo3(estimate.T_w_i.R.transpose() * truth.T_w_i.R), truth.T_w_i.p - estimate.T_w_i.p,
      truth.v_w_mps - estimate.v_w_mps, truth.gyro_bias_radps - estimate.gyro_bias_radps,
      truth.accel_bias_mps2 - estimate.accel_bias_mps2;
  return error;
}

Matrix9d ConventionalModel::ToWorldError(const NavState& state) const {
  Matrix9d to_world = Matrix9d::Identity();
  to_world.block<3, 3>(kRotationError, kRotationError) = state.T_w_i.R;
  return to_world;
}

ErrorDynamics ConventionalModel::Dynamics(const NavState& state, const Eigen::Vector3d& gyro_radps,
                                          const Eigen::Vector3d& accel_mps2) const {
  ErrorDynamics dynamics;
  dynamics.G.block<3, 3>(kRotationError, 0) = -Eigen::Matrix3d::Identity();
  dynamics.G.block<3, 3>(kVelocityError, 3) = -state.T_w_i.R;
  dynamics.F.block<3, 3>(kRotationError, kRotationError) = -Skew(gyro_radps);
  dynamics.F.block<3, 3>(kPositionError, kVelocityError).setIdentity();
  dynamics.F.block<3, 3>(kVelocityError, kRotationError) = -state.T_w_i.R * Skew(accel_mps2);
  dynamics.F.middleCols<6>(kGyroBiasError) = dynamics.G;
  return dynamics;
}

SightingJacobians ConventionalModel::Sighting(const Pose& T_w_i, const Pose& /*first_T_w_i*/,
                                              const Eigen::Vector3d& point_w) const {
  SightingJacobians jacobians;
  jacobians.d_point = T_w_i.R.transpose();
  jacobians.d_pose.leftCols<3>() = Skew(jacobians.d_point * (point_w - T_w_i.p));
  jacobians.d_pose.rightCols<3>() = -jacobians.d_point;
  return jacobians;
}

Eigen::Matrix<double, 9, 3> ConventionalModel::RotationColumns(const NavState& from,
                                                               const NavState& to, double dt_s) {
  const Eigen::Vector3d velocity_gain = to.v_w_mps - from.v_w_mps - Gravity() * dt_s;
  const Eigen::Vector3d position_gain =
      to.T_w_i.p - from.T_w_i.p - (from.v_w_mps + 0.5 * dt_s * Gravity()) * dt_s;
  Eigen::Matrix<double, 9, 3> columns;
  columns << to.T_w_i.R.transpose(), -Skew(position_gain), -Skew(velocity_gain);
  return columns * from.T_w_i.R;
}

}  // namespace rivio
