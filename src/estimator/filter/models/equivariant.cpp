#include <Eigen/Geometry>
#include <Eigen/LU>

#include "estimator/filter/models/models.h"
#include "estimator/filter/models/right_invariant.h"
#include "rivio/geometry/so3.h"

namespace rivio {
namespace {

/// An element of se(3): a gyroscope's bias and an accelerometer's, or a rotation and a velocity.
struct Twist {
  Eigen::Vector3d angular;
  Eigen::Vector3d linear;
};

/// The left Jacobian of SE(3) at `at`, times `twist`: the series of `ad^n / (n + 1)!`.
Twist TimesLeftJacobian(const Twist& at, Twist twist) {
  constexpr int kMostTerms = 30;  // Enough for half a turn.
  Twist sum = twist;
  for (int n = 2; n < kMostTerms; ++n) {
    twist = {at.angular.cross(twist.angular) / n,
             (at.linear.cross(twist.angular) + at.angular.cross(twist.linear)) / n};
    const Twist next = {sum.angular + twist.angular, sum.linear + twist.linear};
    if (next.angular == sum.angular && next.linear == sum.linear) break;
    sum = next;
  }
  return sum;
}

/// The symmetry is the semi-direct product of SE2(3) and se(3), in which rotation and velocity act
/// on the biases by their adjoint (Fornasier, van Goor, Allak, Mahony and Weiss, "MSCEqF", 2024).
/// The first factor is the right-invariant filter's group, so only the biases are new.
///
/// A state is (D, A b), with D = (R, p, v) and A the adjoint of (R, v). The biases' error in the
/// IMU frame is constant over a step, so Phi = diag(I, A_after) Phi_invariant diag(I, A_before^-1)
/// exactly, and Dynamics is inherited.
class EquivariantModel : public RightInvariantModel {
 public:
  NavState Retract(const NavState& state, const Vector15d& error) const override {
    NavState moved = RightInvariantModel::Retract(state, error);
    const Twist change_w =
        TimesLeftJacobian({error.segment<3>(kRotationError), error.segment<3>(kVelocityError)},
                          {error.segment<3>(kGyroBiasError), error.segment<3>(kAccelBiasError)});
    const Eigen::Matrix3d R_i_w = moved.T_w_i.R.transpose();
    const Eigen::Vector3d linear_w = change_w.linear - moved.v_w_mps.cross(change_w.angular);
    moved.gyro_bias_radps = state.gyro_bias_radps + R_i_w * change_w.angular;
    moved.accel_bias_mps2 = state.accel_bias_mps2 + R_i_w * linear_w;
    return moved;
  }

  Vector15d Difference(const NavState& truth, const NavState& estimate) const override {
    Vector15d error = RightInvariantModel::Difference(truth, estimate);
    const Twist at = {error.segment<3>(kRotationError), error.segment<3>(kVelocityError)};
    const Eigen::Vector3d angular_w =
        truth.T_w_i.R * Eigen::Vector3d(error.segment<3>(kGyroBiasError));
    const Eigen::Vector3d linear_w =
        truth.T_w_i.R * Eigen::Vector3d(error.segment<3>(kAccelBiasError)) +
        truth.v_w_mps.cross(angular_w);
    // The Jacobian is block triangular, with that of SO(3) on its diagonal.
    const Eigen::Matrix3d inverse_jacobian = LeftJacobianSo3(at.angular).inverse();
    const Eigen::Vector3d angular = inverse_jacobian * angular_w;
    const Eigen::Vector3d rest_w =
        linear_w - TimesLeftJacobian(at, {angular, Eigen::Vector3d::Zero()}).linear;
    error.segment<3>(kGyroBiasError) = angular;
    error.segment<3>(kAccelBiasError) = inverse_jacobian * rest_w;
    return error;
  }

  Matrix6d BiasesToWorldError(const NavState& state) const override {
    const Eigen::Matrix3d R_i_w = state.T_w_i.R.transpose();
    Matrix6d inverse_adjoint = Matrix6d::Zero();
    inverse_adjoint.block<3, 3>(0, 0) = R_i_w;
    inverse_adjoint.block<3, 3>(3, 0) = -R_i_w * Skew(state.v_w_mps);
    inverse_adjoint.block<3, 3>(3, 3) = R_i_w;
    return inverse_adjoint;
  }
};

}  // namespace

std::shared_ptr<const ErrorModel> MakeEquivariantModel() {
  return std::make_shared<EquivariantModel>();
}

}  // namespace rivio
