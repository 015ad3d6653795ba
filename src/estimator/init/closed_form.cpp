#include "estimator/init/closed_form.h"

#include <Eigen/Cholesky>

#include "estimator/init/stationary_start.h"
#include "geometry/linear_solvers.h"
#include "geometry/ray_frame.h"
#include "rivio/geometry/so3.h"

namespace rivio {
namespace {

constexpr int kBiasIterations = 12;
constexpr int kPairGapKeyframes = 2;
constexpr double kGyroBiasScaleRadps = 0.2;

/// Two rays of one feature, turned into the first keyframe's IMU frame.
struct KeyframeRays {
  Eigen::Vector3d earlier;
  Eigen::Vector3d later;
};

std::vector<std::vector<KeyframeRays>> CollectKeyframeRayss(const MotionWindow& window,
                                                            std::span<const NavState> states) {
  std::vector<std::vector<KeyframeRays>> pairs(window.keyframes());
  for (const auto& observations : window.features) {
    for (const WindowObservation& a : observations) {
      for (const WindowObservation& b : observations) {
        if (a.camera != 0 || b.camera != 0 || b.keyframe != a.keyframe + kPairGapKeyframes)
          continue;
        pairs[a.keyframe].push_back(
            {states[a.keyframe].T_w_i.R * a.ray_i, states[b.keyframe].T_w_i.R * b.ray_i});
      }
    }
  }
  return pairs;
}

/// Adds one pair of keyframes to the normal equations of the bias, with their direction of travel
/// eliminated. `d_turn` is how the later rays turn with the bias.
void AddEpipolarEquations(std::span<const KeyframeRays> pairs, const Eigen::Matrix3d& d_turn,
                          double outlier_rad, Eigen::Matrix3d& hessian, Eigen::Vector3d& gradient) {
  Eigen::Matrix3d scatter = Eigen::Matrix3d::Zero();
  for (const KeyframeRays& pair : pairs) {
    const Eigen::Vector3d normal = pair.earlier.cross(pair.later);
    scatter += normal * normal.transpose();
  }
  const Eigen::Matrix3d axes = PrincipalAxesOf(scatter).axes;
  const Eigen::Vector3d travel = axes.col(0);

  Matrix6d gram = Matrix6d::Zero();  // Of the rows (bias, direction of travel, residual).
  for (const KeyframeRays& pair : pairs) {
    const Eigen::Vector3d normal = pair.earlier.cross(pair.later);
    const double residual = travel.dot(normal);
    Vector6d row;
    row << d_turn.transpose() * pair.later.cross(travel.cross(pair.earlier)),
        axes.rightCols<2>().transpose() * normal, residual;
    gram += row * row.transpose() / (1 + std::pow(residual / outlier_rad, 2));
  }
  const Eigen::Matrix2d of_travel = gram.block<2, 2>(3, 3) + 1e-9 * Eigen::Matrix2d::Identity();
  const Matrix6d reduced =
      gram - gram.middleCols<2>(3) * of_travel.inverse() * gram.middleRows<2>(3);
  hessian += reduced.topLeftCorner<3, 3>();
  gradient += reduced.topRightCorner<3, 1>();
}

/// The normal equations `[A b]^T [A b]` of `A (v, g) + b = 0`, with the points eliminated.
Eigen::Matrix<double, 7, 7> MeetingEquations(const MotionWindow& window,
                                             std::span<const NavState> states) {
  Eigen::Matrix<double, 7, 7> gram = decltype(gram)::Zero();
  for (const auto& observations : window.features) {
    Eigen::Matrix3d of_point = 1e-9 * Eigen::Matrix3d::Identity();
    Eigen::Matrix<double, 3, 7> mixed = decltype(mixed)::Zero();
    for (const WindowObservation& observation : observations) {
      const double t = window.ElapsedS(observation.keyframe);
      const Eigen::Vector3d ray = states[observation.keyframe].T_w_i.R * observation.ray_i;
      const Eigen::Matrix3d across = Eigen::Matrix3d::Identity() - ray * ray.transpose();
      Eigen::Matrix<double, 3, 7> centre;
      centre << t * across, 0.5 * t * t * across,
          across * (window.CameraCentre(observation, states) - 0.5 * t * t * Gravity());
      of_point += across;
      mixed += centre;
      gram += centre.transpose() * centre;
    }
    gram -= mixed.transpose() * of_point.inverse() * mixed;
  }
  return gram;
}

}  // namespace

Eigen::Vector3d EstimateGyroBias(const MotionWindow& window) {
  NavState first;
  for (int iteration = 0; iteration < kBiasIterations; ++iteration) {
    const std::vector<NavState> states = window.DeadReckon(first);
    const auto pairs = CollectKeyframeRayss(window, states);
    const double prior = std::pow(window.ray_sigma_rad / kGyroBiasScaleRadps, 2);
    Eigen::Matrix3d hessian = prior * Eigen::Matrix3d::Identity();
    Eigen::Vector3d gradient = prior * first.gyro_bias_radps;
    for (int a = 0, b = kPairGapKeyframes; b < window.keyframes(); ++a, ++b) {
      if (pairs[a].size() < 8) continue;
      const Eigen::Matrix3d d_turn = -(window.ElapsedS(b) - window.ElapsedS(a)) *
                                     Interpolate(states[a].T_w_i, states[b].T_w_i, 0.5).R;
      AddEpipolarEquations(pairs[a], d_turn, 3 * window.ray_sigma_rad, hessian, gradient);
    }
    first.gyro_bias_radps -= hessian.inverse() * gradient;
  }
  return first.gyro_bias_radps;
}

std::optional<NavState> SolveVelocityAndGravity(const MotionWindow& window,
                                                const Eigen::Vector3d& gyro_bias_radps) {
  NavState first;
  first.gyro_bias_radps = gyro_bias_radps;
  const Eigen::Matrix<double, 7, 7> gram = MeetingEquations(window, window.DeadReckon(first));

  // Eliminates the velocity, then descends on the sphere on which gravity must lie.
  const Eigen::Matrix<double, 3, 4> velocity_of =
      -gram.topLeftCorner<3, 3>().inverse() * gram.topRightCorner<3, 4>();
  const Eigen::Matrix4d reduced =
      gram.bottomRightCorner<4, 4>() + gram.bottomLeftCorner<4, 3>() * velocity_of;
  const Eigen::Matrix3d hessian = reduced.topLeftCorner<3, 3>();
  Eigen::Vector3d gravity_i = -hessian.inverse() * reduced.topRightCorner<3, 1>();
  for (int i = 0; i < 5; ++i) {
    gravity_i = kGravityMps2 * gravity_i.normalized();
    const Eigen::Matrix<double, 3, 2> tangent = FrameAlong(gravity_i.normalized()).leftCols<2>();
    gravity_i -= tangent * (tangent.transpose() * hessian * tangent).inverse() *
                 tangent.transpose() * (reduced.topRows<3>() * gravity_i.homogeneous());
  }
  first.T_w_i.R = LevelOrientation(-gravity_i);
  first.v_w_mps = first.T_w_i.R * velocity_of * gravity_i.homogeneous();
  if (!first.v_w_mps.allFinite()) return std::nullopt;
  return first;
}

}  // namespace rivio
