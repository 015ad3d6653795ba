#include "estimator/imu/propagation.h"

#include <Eigen/Geometry>
#include <algorithm>

#include "common/time.h"
#include "estimator/filter/algebra/dense_simd.h"
#include "geometry/linear_solvers.h"
#include "rivio/geometry/so3.h"

namespace rivio {
namespace {

NavState Midway(const NavState& from, const NavState& to, const Eigen::Vector3d& turn_rad) {
  NavState middle = from;
  middle.T_w_i = {from.T_w_i.R * ExpSo3(0.5 * turn_rad), 0.5 * (from.T_w_i.p + to.T_w_i.p)};
  middle.v_w_mps = 0.5 * (from.v_w_mps + to.v_w_mps);
  return middle;
}

/// Holds any matrix over the IMU's error, with the padding that the dense kernels need.
using Tile = Eigen::Matrix<double, dense::kRowTile, dense::kRowTile>;

/// The first `columns` of `out = a(:, 0:depth) * b(:, 0:depth)^T`.
void MultiplyByTransposed(const Tile& a, const Tile& b, int depth, int columns, Tile& out) {
  dense::CombineColumns({a.data(), dense::kRowTile}, dense::kRowTile, dense::FirstColumns(depth),
                        {b.data(), dense::kRowTile}, columns, {out.data(), dense::kRowTile});
}

/// Phi and Q_d over several steps, each with constant dynamics.
class ErrorAccumulator {
 public:
  void Add(const ErrorDynamics& dynamics, const ImuNoise& noise, double dt_s) {
    step_.topLeftCorner<9, 15>() = dt_s * dynamics.F;
    transposed_.topLeftCorner<15, 9>() = step_.topLeftCorner<9, 15>().transpose();
    MultiplyByTransposed(step_, transposed_, 9, 15, product_);
    step_.topLeftCorner<9, 15>() += 0.5 * product_.topLeftCorner<9, 15>();
    for (int i = 0; i < 9; ++i) step_(i, i) += 1;
    MultiplyByTransposed(transition_transposed_, step_, 15, 9, product_);
    transition_transposed_.leftCols<9>() = product_.leftCols<9>();

    // The trapezoid rule: half of the step's noise enters before the step, and half after it.
    const double root_s = std::sqrt(0.5 * dt_s);
    input_.topLeftCorner<9, 3>() = root_s * noise.gyro_density * dynamics.G.leftCols<3>();
    input_.block<9, 3>(0, 3) = root_s * noise.accel_density * dynamics.G.rightCols<3>();
    MultiplyByTransposed(input_, input_, 6, 9, half_white_);
    const auto add_half = [&] {
      noise_.leftCols<9>() += half_white_.leftCols<9>();
      auto walks = noise_.diagonal().array();
      walks.segment<3>(kGyroBiasError) += 0.5 * dt_s * noise.gyro_walk * noise.gyro_walk;
      walks.segment<3>(kAccelBiasError) += 0.5 * dt_s * noise.accel_walk * noise.accel_walk;
    };
    add_half();
    MultiplyByTransposed(step_, noise_, 15, 15, product_);
    MultiplyByTransposed(product_, step_, 15, 9, noise_);
    noise_.block<9, 6>(0, 9) = product_.block<9, 6>(0, 9);
    noise_.block<6, 9>(9, 0) = product_.block<9, 6>(0, 9).transpose();
    add_half();
  }

  MotionRows transition() const {
    return transition_transposed_.topLeftCorner<15, 9>().transpose();
  }
  Matrix15d noise() const { return noise_.topLeftCorner<15, 15>(); }

 private:
  Tile transition_transposed_ = Tile::Identity();
  Tile noise_ = Tile::Zero();
  Tile step_ = Tile::Zero();
  Tile transposed_ = Tile::Zero();
  Tile input_ = Tile::Zero();
  Tile half_white_;
  Tile product_;
};

}  // namespace

NavState Integrate(const NavState& state, const ImuSample& from, const ImuSample& to) {
  const double dt_s = ToSeconds(to.t_ns - from.t_ns);
  const Eigen::Vector3d turn_from = dt_s * (from.gyro_radps - state.gyro_bias_radps);
  const Eigen::Vector3d turn_to = dt_s * (to.gyro_radps - state.gyro_bias_radps);
  NavState next = state;
  // The cross product is the coning term of an axis that moves during the step.
  next.T_w_i.R *= ExpSo3(0.5 * (turn_from + turn_to) + turn_from.cross(turn_to) / 12);
  const Eigen::Vector3d accel_from =
      state.T_w_i.R * (from.accel_mps2 - state.accel_bias_mps2) + Gravity();
  const Eigen::Vector3d accel_to =
      next.T_w_i.R * (to.accel_mps2 - state.accel_bias_mps2) + Gravity();
  next.T_w_i.p += dt_s * (state.v_w_mps + dt_s * (accel_from / 3 + accel_to / 6));
  next.v_w_mps += 0.5 * dt_s * (accel_from + accel_to);
  return next;
}

Propagation Propagate(const ErrorModel& model, const NavState& state,
                      std::span<const ImuSample> readings, const ImuNoise& noise) {
  NavState now = state;
  ErrorAccumulator errors;
  for (size_t i = 1; i < readings.size(); ++i) {
    const ImuSample& from = readings[i - 1];
    const ImuSample& to = readings[i];
    const double dt_s = ToSeconds(to.t_ns - from.t_ns);
    const Eigen::Vector3d gyro = 0.5 * (from.gyro_radps + to.gyro_radps) - state.gyro_bias_radps;
    const Eigen::Vector3d accel = 0.5 * (from.accel_mps2 + to.accel_mps2) - state.accel_bias_mps2;
    const NavState next = Integrate(now, from, to);
    errors.Add(model.Dynamics(Midway(now, next, dt_s * gyro), gyro, accel), noise, dt_s);
    now = next;
  }
  now.T_w_i.R = Renormalised(now.T_w_i.R);
  return {now, errors.transition(), errors.noise()};
}

ErrorStep InModelError(const ErrorModel& model, const NavState& from, const Propagation& step) {
  ErrorStep own = {Matrix15d::Identity(), step.noise};
  own.transition.topRows<9>() = step.transition;
  const Matrix6d to_world_before = model.BiasesToWorldError(from);
  const Matrix6d to_world_after = model.BiasesToWorldError(step.state);
  if (to_world_before == Matrix6d::Identity() && to_world_after == to_world_before) return own;

  const auto on_biases = [](const Matrix6d& block) {
    Matrix15d map = Matrix15d::Identity();
    map.bottomRightCorner<6, 6>() = block;
    return map;
  };
  const auto times = [](const Matrix15d& a, const Matrix15d& b) -> Matrix15d {
    return a.lazyProduct(b);
  };
  const Matrix15d from_world = on_biases(Inverse(to_world_after));
  return {times(from_world, times(own.transition, on_biases(to_world_before))),
          times(from_world, times(own.noise, from_world.transpose()))};
}

Eigen::Vector3d SmoothedGyro(std::span<const ImuSample> log, int64_t t_ns) {
  Eigen::Vector3d sum = Eigen::Vector3d::Zero();
  double total_weight = 0;
  for (auto sample = std::ranges::upper_bound(log, t_ns - kGyroSmoothingNs, {}, &ImuSample::t_ns);
       sample != log.end() && sample->t_ns < t_ns + kGyroSmoothingNs; ++sample) {
    const double weight = ToSeconds(kGyroSmoothingNs - std::abs(sample->t_ns - t_ns));
    sum += weight * sample->gyro_radps;
    total_weight += weight;
  }
  return total_weight > 0 ? Eigen::Vector3d(sum / total_weight) : ImuAt(log, t_ns).gyro_radps;
}

}  // namespace rivio
