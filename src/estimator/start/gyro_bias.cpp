#include "estimator/start/gyro_bias.h"

#include <Eigen/Cholesky>

#include "geometry/linear_solvers.h"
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

std::vector<std::vector<KeyframeRays>> CollectKeyframeRayss(
    const MotionWindow& window, std::span<const Eigen::Matrix3d> orientations) {
  std::vector<std::vector<KeyframeRays>> pairs(window.keyframes());
  for (const auto& [track_id, observations] : window.features) {
    for (const WindowObservation& a : observations) {
      for (const WindowObservation& b : observations) {
        if (a.camera != 0 || b.camera != 0 || b.keyframe != a.keyframe + kPairGapKeyframes)
          continue;
        pairs[a.keyframe].push_back(
            {orientations[a.keyframe] * a.ray_i, orientations[b.keyframe] * b.ray_i});
      }
    }
  }
  return pairs;
}

/// Adds one pair of keyframes to the normal equations of the bias, with their direction of
/// translation eliminated. `d_turn` is how the later rays turn with the bias.
void AddEpipolarEquations(std::span<const KeyframeRays> pairs, const Eigen::Matrix3d& d_turn,
                          double outlier_rad, Eigen::Matrix3d& hessian, Eigen::Vector3d& gradient) {
  Eigen::Matrix3d scatter = Eigen::Matrix3d::Zero();
  for (const KeyframeRays& pair : pairs) {
    const Eigen::Vector3d normal = pair.earlier.cross(pair.later);
    scatter += normal * normal.transpose();
  }
  const Eigen::Matrix3d axes = PrincipalAxesOf(scatter).axes;
  const Eigen::Vector3d translation = axes.col(0);

  Matrix6d gram = Matrix6d::Zero();  // Of the rows (bias, direction of translation, residual).
  for (const KeyframeRays& pair : pairs) {
    const Eigen::Vector3d normal = pair.earlier.cross(pair.later);
    const double residual = translation.dot(normal);
    Vector6d row;
    row << d_turn.transpose() * pair.later.cross(translation.cross(pair.earlier)),
        axes.rightCols<2>().transpose() * normal, residual;
    gram += row * row.transpose() / (1 + std::pow(residual / outlier_rad, 2));
  }
  const Eigen::Matrix2d of_translation =
      gram.block<2, 2>(3, 3) + 1e-9 * Eigen::Matrix2d::Identity();
  const Matrix6d reduced =
      gram - gram.middleCols<2>(3) * of_translation.inverse() * gram.middleRows<2>(3);
  hessian += reduced.topLeftCorner<3, 3>();
  gradient += reduced.topRightCorner<3, 1>();
}

}  // namespace

Eigen::Vector3d EstimateGyroBias(const MotionWindow& window) {
  Eigen::Vector3d bias_radps = Eigen::Vector3d::Zero();
  for (int iteration = 0; iteration < kBiasIterations; ++iteration) {
    const std::vector<Eigen::Matrix3d> orientations = window.Orientations(bias_radps);
    const auto pairs = CollectKeyframeRayss(window, orientations);
    const double prior = std::pow(window.ray_sigma_rad / kGyroBiasScaleRadps, 2);
    Eigen::Matrix3d hessian = prior * Eigen::Matrix3d::Identity();
    Eigen::Vector3d gradient = prior * bias_radps;
    for (int a = 0, b = kPairGapKeyframes; b < window.keyframes(); ++a, ++b) {
      if (pairs[a].size() < 8) continue;
      const Eigen::Matrix3d d_turn = -(window.ElapsedS(b) - window.ElapsedS(a)) *
                                     Interpolate({orientations[a]}, {orientations[b]}, 0.5).R;
      AddEpipolarEquations(pairs[a], d_turn, 3 * window.ray_sigma_rad, hessian, gradient);
    }
    bias_radps -= hessian.inverse() * gradient;
  }
  return bias_radps;
}

}  // namespace rivio
