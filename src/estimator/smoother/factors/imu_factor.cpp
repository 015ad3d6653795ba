#include "estimator/smoother/factors/imu_factor.h"

#include <stdexcept>

#include "common/time.h"
#include "estimator/filter/models/conventional.h"
#include "geometry/linear_solvers.h"
#include "rivio/geometry/so3.h"

namespace rivio::smoother {

PreintegratedImuFactor::PreintegratedImuFactor(const Graph& graph, int keyframe,
                                               std::span<const ImuSample> imu,
                                               const ImuNoise& noise)
    : Factor(kNavErrorSize),
      from_(graph.keyframes[keyframe]),
      to_(graph.keyframes[keyframe + 1]),
      dt_s_(ToSeconds(to_.t_ns - from_.t_ns)) {
  // A flawless IMU would have an infinite weight.
  constexpr double kLeastVariance = 1e-14;
  for (const int k : {keyframe, keyframe + 1}) {
    DependOn(Variable::PoseOf(k));
    DependOn(Variable::MotionOf(k));
  }
  std::vector<ImuSample> readings;
  ImuBetween(imu, from_.t_ns, to_.t_ns, readings);
  delta_.gyro_bias_radps = from_.state.gyro_bias_radps;
  delta_.accel_bias_mps2 = from_.state.accel_bias_mps2;
  const Propagation motion = Propagate(ConventionalModel(), delta_, readings, noise);
  delta_ = motion.state;
  delta_.T_w_i.p -= 0.5 * dt_s_ * dt_s_ * Gravity();
  delta_.v_w_mps -= dt_s_ * Gravity();
  d_biases_ = motion.transition.topRightCorner<9, 6>();
  whitening_ = motion.noise + kLeastVariance * Matrix15d::Identity();
  if (!InvertCholeskyFactor(whitening_))
    throw std::runtime_error("the IMU's readings give no finite covariance");
}

bool PreintegratedImuFactor::Evaluate(const double* const* /*blocks*/, double* residuals,
                                      double** jacobians) const {
  const NavState& a = from_.state;
  const NavState& b = to_.state;
  Vector6d bias_change;
  bias_change.head<3>() = a.gyro_bias_radps - delta_.gyro_bias_radps;
  bias_change.tail<3>() = a.accel_bias_mps2 - delta_.accel_bias_mps2;
  const Vector9d correction = d_biases_.lazyProduct(bias_change);
  const Eigen::Vector3d turn_rad = correction.head<3>();
  const Eigen::Matrix3d R_a_w = a.T_w_i.R.transpose();
  const Eigen::Matrix3d R_predicted = delta_.T_w_i.R * ExpSo3(turn_rad);
  const Eigen::Vector3d gained_mps = b.v_w_mps - a.v_w_mps - dt_s_ * Gravity();
  const Eigen::Vector3d gained_m =
      b.T_w_i.p - a.T_w_i.p - dt_s_ * a.v_w_mps - 0.5 * dt_s_ * dt_s_ * Gravity();
  const Eigen::Vector3d miss_rad =
      LogSo3(R_predicted.transpose() * Eigen::Matrix3d(R_a_w * b.T_w_i.R));

  Vector15d error;
  const auto set = [&](int first, const Eigen::Vector3d& part) { error.segment<3>(first) = part; };
  set(kRotationError, miss_rad);
  set(kPositionError, R_a_w * gained_m - delta_.T_w_i.p - correction.segment<3>(kPositionError));
  set(kVelocityError, R_a_w * gained_mps - delta_.v_w_mps - correction.segment<3>(kVelocityError));
  set(kGyroBiasError, b.gyro_bias_radps - a.gyro_bias_radps);
  set(kAccelBiasError, b.accel_bias_mps2 - a.accel_bias_mps2);
  Vector15d::Map(residuals) = whitening_.lazyProduct(error);
  if (jacobians == nullptr) return true;

  // The columns are those of the four blocks in turn.
  constexpr int kLater = kNavErrorSize;
  Eigen::Matrix<double, kNavErrorSize, 2 * kNavErrorSize> d = decltype(d)::Zero();
  const auto put = [&](int row, int column, const Eigen::Matrix3d& block) {
    d.block<3, 3>(row, column) = block;
  };
  const Eigen::Matrix3d d_miss = Inverse(LeftJacobianSo3(miss_rad));
  const Eigen::Matrix3d d_turn = d_miss.transpose() * b.T_w_i.R.transpose();
  d.block<9, 6>(0, kGyroBiasError) = -d_biases_;
  put(kRotationError, kRotationError, -d_turn * from_.d_rotation);
  put(kRotationError, kLater + kRotationError, d_turn * to_.d_rotation);
  put(kRotationError, kGyroBiasError,
      -d_miss * Eigen::Matrix3d(LeftJacobianSo3(-turn_rad) * d_biases_.topLeftCorner<3, 3>()));
  put(kPositionError, kRotationError, R_a_w * Skew(gained_m) * from_.d_rotation);
  put(kPositionError, kVelocityError, -dt_s_ * R_a_w);
  put(kVelocityError, kRotationError, R_a_w * Skew(gained_mps) * from_.d_rotation);
  for (int first = kPositionError; first < kNavErrorSize; first += 3) {
    const Eigen::Matrix3d change = first < kGyroBiasError ? R_a_w : Eigen::Matrix3d::Identity();
    put(first, first, -change);
    put(first, kLater + first, change);
  }
  int column = 0;
  for (size_t block = 0; block < variables().size(); ++block) {
    const int size = variables()[block].size;
    for (int j = 0; jacobians[block] != nullptr && j < size; ++j) {
      const Vector15d whitened = whitening_.lazyProduct(Vector15d(&d(0, column + j)));
      for (int i = 0; i < kNavErrorSize; ++i) jacobians[block][i * size + j] = whitened[i];
    }
    column += size;
  }
  return true;
}

}  // namespace rivio::smoother
