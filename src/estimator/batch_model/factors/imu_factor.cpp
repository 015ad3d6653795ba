#include "estimator/batch_model/factors/imu_factor.h"

#include <Eigen/LU>

#include "common/time.h"
#include "estimator/filter/models/conventional.h"
#include "geometry/linear_solvers.h"
#include "rivio/geometry/so3.h"

namespace rivio::batch {
namespace {

/// The IMU only yields, as nothing else may join its two keyframes.
constexpr RobustLoss kImuLoss = {RobustLoss::Shape::kHuber, kNavErrorSize, 8};

constexpr std::array kAccelRows = {kPositionError, kVelocityError, kAccelBiasError};

Vector15d EntriesOf(const ImuIntrinsics& intrinsics) {
  const Eigen::Matrix3d& g = intrinsics.gyro_correction;
  const Eigen::Matrix3d& a = intrinsics.accel_correction;
  Vector15d entries;
  entries << g.row(0).transpose(), g.row(1).transpose(), g.row(2).transpose(), a(0, 0), a(1, 0),
      a(1, 1), a.row(2).transpose();
  return entries;
}

/// How the rotation, position and velocity that `readings` lead to change with the matrices'
/// entries. It takes the readings in pieces, by their means: it is only a derivative.
Eigen::Matrix<double, 9, kImuErrorSize> DerivativeByEntries(std::span<const ImuSample> readings,
                                                            const ImuIntrinsics& intrinsics,
                                                            const NavState& biases) {
  constexpr int64_t kPieceNs = 20'000'000;
  using Rows = Eigen::Matrix<double, 3, kImuErrorSize>;
  Rows turn = Rows::Zero();
  Rows position = Rows::Zero();
  Rows velocity = Rows::Zero();
  Eigen::Matrix3d R = Eigen::Matrix3d::Identity();
  for (size_t i = 0; i + 1 < readings.size();) {
    const int64_t from_ns = readings[i].t_ns;
    Eigen::Vector3d angle_rad = Eigen::Vector3d::Zero();
    Eigen::Vector3d push_mps = Eigen::Vector3d::Zero();
    for (; i + 1 < readings.size() && readings[i].t_ns - from_ns < kPieceNs; ++i) {
      const double half_s = ToSeconds(readings[i + 1].t_ns - readings[i].t_ns) / 2;
      angle_rad += half_s * (readings[i].gyro_radps + readings[i + 1].gyro_radps);
      push_mps += half_s * (readings[i].accel_mps2 + readings[i + 1].accel_mps2);
    }
    const double dt_s = ToSeconds(readings[i].t_ns - from_ns);
    const Eigen::Matrix3d half_turn =
        ExpSo3(0.5 * (intrinsics.gyro_correction * angle_rad - dt_s * biases.gyro_bias_radps));
    R *= half_turn;
    Rows turned = Rows::Zero();
    Rows pushed = Rows::Zero();
    for (int row = 0, entry = kFirstAccelEntry; row < 3; ++row) {
      for (int j = 0; j < 3; ++j) turned.col(3 * row + j) = angle_rad[j] * R.col(row);
      for (int j = 0; j <= row; ++j) pushed.col(entry++) = push_mps[j] * R.col(row);
    }
    pushed -= Skew(R * (intrinsics.accel_correction * push_mps - dt_s * biases.accel_bias_mps2))
                  .lazyProduct(turn + 0.5 * turned);
    turn += turned;
    position += dt_s * (velocity + 0.5 * pushed);
    velocity += pushed;
    R *= half_turn;
  }
  Eigen::Matrix<double, 9, kImuErrorSize> derivative;
  derivative << R.transpose().lazyProduct(turn), position, velocity;
  return derivative;
}

}  // namespace

PreintegratedImuFactor::PreintegratedImuFactor(const Graph& graph, int keyframe,
                                               std::span<const ImuSample> imu,
                                               const ImuNoise& noise)
    : Factor(kNavErrorSize, kImuLoss),
      intrinsics_(graph.imu_intrinsics),
      from_(graph.keyframes[keyframe]),
      to_(graph.keyframes[keyframe + 1]),
      dt_s_(ToSeconds(to_.t_ns - from_.t_ns)),
      first_entries_(EntriesOf(intrinsics_)) {
  // A flawless IMU would have an infinite weight.
  constexpr double kLeastVariance = 1e-14;
  for (const int k : {keyframe, keyframe + 1}) {
    DependOn(Variable::PoseOf(k));
    DependOn(Variable::MotionOf(k));
  }
  DependOn(Variable::OfRig(RigRows(graph).imu, kImuErrorSize));
  std::vector<ImuSample> readings;
  ImuBetween(imu, from_.t_ns, to_.t_ns, readings);
  delta_.gyro_bias_radps = from_.state.gyro_bias_radps;
  delta_.accel_bias_mps2 = from_.state.accel_bias_mps2;
  d_entries_ = DerivativeByEntries(readings, intrinsics_, delta_);
  for (ImuSample& reading : readings) intrinsics_.Correct(reading);
  const Propagation motion = Propagate(ConventionalModel(), delta_, readings, noise);
  delta_ = motion.state;
  delta_.T_w_i.p -= 0.5 * dt_s_ * dt_s_ * Gravity();
  delta_.v_w_mps -= dt_s_ * Gravity();
  d_biases_ = motion.transition.topRightCorner<9, 6>();
  whitening_ = motion.noise + kLeastVariance * Matrix15d::Identity();
  if (!InvertCholeskyFactor(whitening_))
    throw NoSolution("the IMU's readings give no finite covariance");
}

void PreintegratedImuFactor::Evaluate(double* residuals, dense::View jacobian) const {
  const NavState& a = from_.state;
  const NavState& b = to_.state;
  Vector6d bias_change;
  bias_change.head<3>() = a.gyro_bias_radps - delta_.gyro_bias_radps;
  bias_change.tail<3>() = a.accel_bias_mps2 - delta_.accel_bias_mps2;
  const Vector9d correction =
      d_biases_.lazyProduct(bias_change) +
      d_entries_.lazyProduct(Vector15d(EntriesOf(intrinsics_) - first_entries_));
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
  // Residuals of the corrected readings would favour a matrix that shrinks their noise, and those
  // of the raw ones a matrix that shrinks the images' errors. Which it is cannot be told, so the
  // residuals lie midway.
  const Eigen::Matrix3d to_midway =
      2 * Eigen::Matrix3d(intrinsics_.accel_correction + Eigen::Matrix3d::Identity()).inverse();
  for (const int first : kAccelRows) set(first, to_midway * error.segment<3>(first));
  Vector15d::Map(residuals) = whitening_.lazyProduct(error);
  if (jacobian.data == nullptr) return;

  // The columns are those of the five variables in turn.
  constexpr int kLater = kNavErrorSize;
  constexpr int kEntries = 2 * kNavErrorSize;
  Eigen::Matrix<double, kNavErrorSize, kEntries + kImuErrorSize> d = decltype(d)::Zero();
  const auto put = [&](int row, int column, const Eigen::Matrix3d& block) {
    d.block<3, 3>(row, column) = block;
  };
  const Eigen::Matrix3d d_miss = Inverse(LeftJacobianSo3(miss_rad));
  const Eigen::Matrix3d d_turn = d_miss.transpose() * b.T_w_i.R.transpose();
  d.block<9, 6>(0, kGyroBiasError) = -d_biases_;
  put(kRotationError, kRotationError, -d_turn);
  put(kRotationError, kLater + kRotationError, d_turn);
  d.block<9, kImuErrorSize>(0, kEntries) = -d_entries_;
  const Eigen::Matrix3d d_predicted = d_miss * LeftJacobianSo3(-turn_rad);
  for (const int first : {kGyroBiasError, kEntries, kEntries + 3, kEntries + 6})
    put(kRotationError, first, d_predicted * Eigen::Matrix3d(d.block<3, 3>(kRotationError, first)));
  put(kPositionError, kRotationError, R_a_w * Skew(gained_m));
  put(kPositionError, kVelocityError, -dt_s_ * R_a_w);
  put(kVelocityError, kRotationError, R_a_w * Skew(gained_mps));
  for (int first = kPositionError; first < kNavErrorSize; first += 3) {
    const Eigen::Matrix3d change = first < kGyroBiasError ? R_a_w : Eigen::Matrix3d::Identity();
    put(first, first, -change);
    put(first, kLater + first, change);
  }
  for (const int first : kAccelRows) {
    for (int row = 0, entry = kEntries + kFirstAccelEntry; row < 3; ++row) {
      for (int j = 0; j <= row; ++j) d(first + row, entry++) -= error[first + j] / 2;
    }
  }
  for (int j = 0; j < d.cols(); ++j) {
    for (const int first : kAccelRows)
      Eigen::Vector3d::Map(&d(first, j)) = to_midway * Eigen::Vector3d(&d(first, j));
    const Vector15d whitened = whitening_.lazyProduct(Vector15d(&d(0, j)));
    for (int i = 0; i < kNavErrorSize; ++i) *jacobian.at(j, i) = whitened[i];
  }
}

}  // namespace rivio::batch
