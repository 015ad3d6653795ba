#include "estimator/filter/models/right_invariant.h"

#include <Eigen/LU>

#include "estimator/filter/models/models.h"
#include "rivio/geometry/so3.h"

namespace rivio {

NavState RightInvariantModel::Retract(const NavState& state, const Vector15d& error) const {
  const Eigen::Matrix3d turn = ExpSo3(error.segment<3>(kRotationError));
  const Eigen::Matrix3d left_jacobian = LeftJacobianSo3(error.segment<3>(kRotationError));
  return {{turn * state.T_w_i.R,
           turn * state.T_w_i.p + left_jacobian * error.segment<3>(kPositionError)},
          turn * state.v_w_mps + left_jacobian * error.segment<3>(kVelocityError),
          state.gyro_bias_radps + error.segment<3>(kGyroBiasError),
          state.accel_bias_mps2 + error.segment<3>(kAccelBiasError)};
}

Vector15d RightInvariantModel::Difference(const NavState& truth, const NavState& estimate) const {
  const Eigen::Matrix3d turn = truth.T_w_i.R * estimate.T_w_i.R.transpose();
  const Eigen::Vector3d rotation_error = LogSo3(turn);
  const Eigen::Matrix3d inverse_jacobian = LeftJacobianSo3(rotation_error).inverse();
  Vector15d error;
  error << rotation_error, inverse_jacobian * (truth.T_w_i.p - turn * estimate.T_w_i.p),
      inverse_jacobian * (truth.v_w_mps - turn * estimate.v_w_mps),
      truth.gyro_bias_radps - estimate.gyro_bias_radps,
      truth.accel_bias_mps2 - estimate.accel_bias_mps2;
  return error;
}

Matrix9d RightInvariantModel::ToWorldError(const NavState& state) const {
  Matrix9d to_world = Matrix9d::Identity();
  to_world.block<3, 3>(kPositionError, kRotationError) = -Skew(state.T_w_i.p);
  to_world.block<3, 3>(kVelocityError, kRotationError) = -Skew(state.v_w_mps);
  return to_world;
}

/// A bias error acts as its sensor's noise does, so G equals F's bias columns. G has the opposite
/// sign to the paper's, which changes no covariance.
ErrorDynamics RightInvariantModel::Dynamics(const NavState& state,
                                            const Eigen::Vector3d& /*gyro_radps*/,
                                            const Eigen::Vector3d& /*accel_mps2*/) const {
  const Eigen::Matrix3d& R_w_i = state.T_w_i.R;
  ErrorDynamics dynamics;
  dynamics.G.leftCols<3>() << -R_w_i, -Skew(state.T_w_i.p) * R_w_i, -Skew(state.v_w_mps) * R_w_i;
  dynamics.G.block<3, 3>(kVelocityError, 3) = -R_w_i;
  dynamics.F.block<3, 3>(kPositionError, kVelocityError).setIdentity();
  dynamics.F.block<3, 3>(kVelocityError, kRotationError) = Skew(Gravity());
  dynamics.F.middleCols<6>(kGyroBiasError) = dynamics.G;
  return dynamics;
}

SightingJacobians RightInvariantModel::Sighting(const Pose& T_w_i, const Pose& /*first_T_w_i*/,
                                                const Eigen::Vector3d& point_w) const {
  SightingJacobians jacobians;
  jacobians.d_point = T_w_i.R.transpose();
  jacobians.d_pose.leftCols<3>() = jacobians.d_point * Skew(point_w);
  jacobians.d_pose.rightCols<3>() = -jacobians.d_point;
  return jacobians;
}

Eigen::Vector3d RightInvariantModel::RetractPoint(const Eigen::Vector3d& point_w,
                                                  const Eigen::Vector3d& error,
                                                  const Eigen::Vector3d& imu_rotation_error) const {
  return ExpSo3(imu_rotation_error) * point_w + LeftJacobianSo3(imu_rotation_error) * error;
}

Eigen::Matrix3d RightInvariantModel::PointCoupling(const Eigen::Vector3d& point_w) const {
  return -Skew(point_w);
}

std::shared_ptr<const ErrorModel> MakeRightInvariantModel() {
  return std::make_shared<RightInvariantModel>();
}

}  // namespace rivio
