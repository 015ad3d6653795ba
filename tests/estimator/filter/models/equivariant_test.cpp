// The equivariant model against its group, written here as plain matrices.
#include <gmock/gmock.h>

#include "estimator/fixtures.h"
#include "estimator/imu/propagation.h"

namespace rivio {
namespace {

/// Of se(3), on (angular, linear).
Eigen::MatrixXd SmallAdjoint(const Eigen::Vector3d& angular, const Eigen::Vector3d& linear) {
  Eigen::MatrixXd ad = Eigen::MatrixXd::Zero(6, 6);
  ad.topLeftCorner(3, 3) = ad.bottomRightCorner(3, 3) = Skew(angular);
  ad.bottomLeftCorner(3, 3) = Skew(linear);
  return ad;
}

/// The part of the group that holds the biases b: `[Ad, Ad b; 0, 1]`.
Eigen::MatrixXd BiasGroupElement(const NavState& state) {
  Eigen::MatrixXd element = Eigen::MatrixXd::Identity(7, 7);
  element.block(0, 0, 3, 3) = element.block(3, 3, 3, 3) = state.T_w_i.R;
  element.block(3, 0, 3, 3) = Skew(state.v_w_mps) * state.T_w_i.R;
  Eigen::VectorXd biases(6);
  biases << state.gyro_bias_radps, state.accel_bias_mps2;
  element.topRightCorner(6, 1) = element.topLeftCorner(6, 6) * biases;
  return element;
}

TEST(EquivariantModel, RetractsByTheExponentialOfTheSemiDirectProduct) {
  std::mt19937 random(3);
  const NavState state = test::RandomState(random);
  const Vector15d error = test::RandomMatrix(random, 15, 1);
  Eigen::MatrixXd algebra = Eigen::MatrixXd::Zero(7, 7);
  algebra.topLeftCorner(6, 6) =
      SmallAdjoint(error.segment<3>(kRotationError), error.segment<3>(kVelocityError));
  algebra.topRightCorner(6, 1) = error.tail<6>();
  Eigen::MatrixXd term = BiasGroupElement(state);
  Eigen::MatrixXd expected = term;
  for (int n = 1; n < 40; ++n) expected += term = algebra * term / n;
  const NavState moved = FindFilter("eq-msckf").model->Retract(state, error);
  EXPECT_TRUE(test::Near(BiasGroupElement(moved), expected, 1e-12));
}

TEST(EquivariantModel, ErrorDynamicsAreThoseOfTheManual) {
  constexpr int64_t kStepNs = 1000;
  std::mt19937 random(4);
  const NavState state = test::RandomState(random);
  const Eigen::Vector3d gyro(0.4, -0.7, 0.9);
  const Eigen::Vector3d accel(2, -3, 9);
  const std::vector<ImuSample> readings = {{0, gyro, accel}, {kStepNs, gyro, accel}};
  const FilterKind kind = FindFilter("eq-msckf");
  const Matrix15d transition =
      InModelError(*kind.model, state, Propagate(*kind.model, state, readings, {})).transition;

  const Eigen::Vector3d turn_w = state.T_w_i.R * (gyro - state.gyro_bias_radps);
  const Eigen::Vector3d accel_w = state.T_w_i.R * (accel - state.accel_bias_mps2) + Gravity();
  const Eigen::Matrix3d one = Eigen::Matrix3d::Identity();
  Eigen::MatrixXd f = Matrix15d::Zero();
  f.block(kRotationError, kGyroBiasError, 3, 3) = -one;
  f.block(kPositionError, kVelocityError, 3, 3) = one;
  f.block(kPositionError, kGyroBiasError, 3, 3) = -Skew(state.T_w_i.p);
  f.block(kVelocityError, kRotationError, 3, 3) = Skew(Gravity());
  f.block(kVelocityError, kAccelBiasError, 3, 3) = -one;
  f.bottomRightCorner(6, 6) = SmallAdjoint(turn_w, accel_w + Skew(state.v_w_mps) * turn_w);
  EXPECT_TRUE(test::Near((transition - Matrix15d::Identity()) / (1e-9 * kStepNs), f, 1e-4));
}

}  // namespace
}  // namespace rivio
