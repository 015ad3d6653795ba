#include "estimator/start/inertial_alignment.h"

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

#include "estimator/imu/propagation.h"
#include "estimator/start/stationary_start.h"
#include "geometry/linear_solvers.h"
#include "geometry/ray_frame.h"

namespace rivio {
namespace {

constexpr int kAlignmentIterations = 6;
constexpr double kAlignmentBiasPriorMps2 = 2 * kAccelBiasPriorMps2;

/// The double integrals over time, up to a keyframe, that make the first camera's position.
struct DoubleIntegrals {
  Eigen::Vector3d force_m;  ///< Of the specific force, with the camera's lever added.
  Eigen::Matrix3d orientation_s2;
};

std::vector<DoubleIntegrals> IntegrateTwice(const MotionWindow& window,
                                            const VisualStructure& structure) {
  std::vector<DoubleIntegrals> integrals = {{window.camera_i_m, Eigen::Matrix3d::Zero()}};
  NavState state;
  state.gyro_bias_radps = structure.gyro_bias_radps;
  Eigen::Matrix3d orientation_s = Eigen::Matrix3d::Zero();
  for (int k = 1; k < window.keyframes(); ++k) {
    const Eigen::Matrix3d& R_from = state.T_w_i.R = structure.poses[k - 1].R;
    const Eigen::Matrix3d mean_R = 0.5 * (R_from + structure.poses[k].R);
    const std::vector<ImuSample>& step = window.readings[k - 1];
    for (size_t i = 1; i < step.size(); ++i) state = Integrate(state, step[i - 1], step[i]);
    const double t_s = window.ElapsedS(k);
    const double dt_s = t_s - window.ElapsedS(k - 1);
    integrals.push_back(
        {state.T_w_i.p - 0.5 * t_s * t_s * Gravity() + structure.poses[k].R * window.camera_i_m,
         integrals.back().orientation_s2 + dt_s * (orientation_s + 0.5 * dt_s * mean_R)});
    orientation_s += dt_s * mean_R;
  }
  return integrals;
}

/// Mean accelerations around a keyframe: `scale * seen = force + gravity - orientation * bias`.
struct Acceleration {
  Eigen::Vector3d seen = Eigen::Vector3d::Zero();
  Eigen::Vector3d force_mps2 = Eigen::Vector3d::Zero();
  Eigen::Matrix3d orientation = Eigen::Matrix3d::Zero();
  double weight = 1;  ///< Less where the readings are guesses.
};

std::vector<Acceleration> SecondDifferences(const MotionWindow& window,
                                            const VisualStructure& structure,
                                            std::span<const DoubleIntegrals> integrals, int reach) {
  constexpr double kHarmlessDensity = 0.05;
  std::vector<Acceleration> accelerations;
  for (int k = reach; k + reach < window.keyframes(); ++k) {
    const double before_s = window.ElapsedS(k) - window.ElapsedS(k - reach);
    const double after_s = window.ElapsedS(k + reach) - window.ElapsedS(k);
    Acceleration& sum = accelerations.emplace_back();
    for (const auto& [at, rate] :
         {std::pair(k - reach, 1 / before_s), std::pair(k + reach, 1 / after_s),
          std::pair(k, -1 / before_s - 1 / after_s)}) {
      const double share = 2 * rate / (before_s + after_s);
      sum.seen += share * structure.poses[at].p;
      sum.force_mps2 += share * integrals[at].force_m;
      sum.orientation += share * integrals[at].orientation_s2;
    }
    double variance = 0;
    for (int i = k - reach; i < k + reach; ++i)
      variance += std::pow(window.noises[i].accel_density, 2);
    sum.weight = 1 / (1 + variance / (2 * reach * kHarmlessDensity * kHarmlessDensity));
  }
  return accelerations;
}

/// Regresses what is seen on what is felt, by reweighted least squares. The unknowns are the
/// inverse of the scale and, times that, a tilt of gravity and the bias.
InertialAlignment FitAccelerations(std::span<const Acceleration> accelerations, int reach,
                                   bool is_metric) {
  InertialAlignment fit;
  Eigen::Vector3d down = Eigen::Vector3d::Zero();
  double seen2 = 1e-18;
  double felt2 = 1e-18;
  double count = 0;
  for (const Acceleration& each : accelerations) down -= each.force_mps2;
  down.normalize();
  for (const Acceleration& each : accelerations) {
    seen2 += each.seen.squaredNorm();
    felt2 += (each.force_mps2 + kGravityMps2 * down).squaredNorm();
    count += 3;
  }
  // Neighbours share their data.
  const double freedom = std::max(count / reach - 3, 1.0);
  Vector6d x = Vector6d::Zero();
  double inverse_scale = is_metric ? 1 : std::sqrt(seen2 / felt2);
  double variance = seen2 / count;
  for (int iteration = 0; iteration < kAlignmentIterations; ++iteration) {
    const Eigen::Matrix3d tangent = FrameAlong(down);
    Matrix6d normal = Matrix6d::Zero();
    Vector6d right = Vector6d::Zero();
    const auto rows_of = [&](const Acceleration& each) {
      Eigen::Matrix<double, 3, 6> rows;
      rows << each.force_mps2 + kGravityMps2 * down, tangent.leftCols<2>(), -each.orientation;
      return rows;
    };
    std::vector<double> weights;
    for (const Acceleration& each : accelerations) {
      const Eigen::Matrix<double, 3, 6> rows = rows_of(each);
      const double miss2 = iteration == 0 ? 0 : (each.seen - rows * x).squaredNorm();
      weights.push_back(each.weight / (1 + each.weight * miss2 / (12 * variance)));
      normal += weights.back() / (variance * reach) * rows.transpose().lazyProduct(rows);
      right += weights.back() / (variance * reach) * rows.transpose() * each.seen;
    }
    for (int i = 3; i < 6; ++i)
      normal(i, i) += std::pow(inverse_scale * kAlignmentBiasPriorMps2, -2);
    if (constexpr double kHeld = 1e12; is_metric) {
      normal(0, 0) += kHeld;
      right[0] += kHeld;
    }
    const Matrix6d covariance = Inverse(normal);
    x = covariance * right;
    double miss2 = 1e-12 * seen2;
    for (size_t i = 0; i < accelerations.size(); ++i) {
      miss2 += weights[i] * (accelerations[i].seen - rows_of(accelerations[i]) * x).squaredNorm();
    }
    variance = miss2 / (freedom * reach);
    fit.scale_sigma = std::sqrt(covariance(0, 0)) / std::abs(x[0]);
    if (!(fit.scale_sigma < 1)) break;
    inverse_scale = x[0];
    down = (kGravityMps2 * down + tangent.leftCols<2>() * x.segment<2>(1) / x[0]).normalized();
    x.segment<2>(1).setZero();
  }
  // Noise in what is felt flattens the slope by the squared correlation, and noise in what is seen
  // does not. Which it is cannot be told, so this takes the middle and allows for both.
  const double correlation = 1 / std::sqrt(1 + freedom * fit.scale_sigma * fit.scale_sigma);
  fit.metres_per_unit = is_metric ? 1 : correlation / inverse_scale;
  fit.scale_sigma = std::hypot(fit.scale_sigma, 1 - correlation);
  fit.gravity_mps2 = kGravityMps2 * down;
  fit.misfit_mps2 = std::sqrt(variance) * std::abs(fit.metres_per_unit);
  return fit;
}

}  // namespace

InertialAlignment AlignWithAccelerometer(const MotionWindow& window,
                                         const VisualStructure& structure, bool is_metric) {
  const std::vector<DoubleIntegrals> integrals = IntegrateTwice(window, structure);
  // A wider difference has less of the images' noise, and less of the motion too.
  std::optional<InertialAlignment> best;
  for (int reach = 1; reach == 1 || 4 * reach < window.keyframes(); ++reach) {
    const InertialAlignment fit =
        FitAccelerations(SecondDifferences(window, structure, integrals, reach), reach, is_metric);
    if (!best ||
        (is_metric ? fit.misfit_mps2 < best->misfit_mps2 : fit.scale_sigma < best->scale_sigma)) {
      best = fit;
    }
  }
  const int later = std::min(3, window.keyframes() - 1);
  const double t_s = window.ElapsedS(later);
  const Eigen::Vector3d moved_m =
      best->metres_per_unit * (structure.poses[later].p - structure.poses[0].p);
  best->first_velocity_mps = (moved_m - (integrals[later].force_m - integrals[0].force_m)) / t_s -
                             0.5 * t_s * best->gravity_mps2;
  return *best;
}

}  // namespace rivio
