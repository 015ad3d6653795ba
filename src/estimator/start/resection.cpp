#include "estimator/start/resection.h"

#include <algorithm>
#include <cmath>
#include <limits>

#include "common/statistics.h"
#include "geometry/linear_solvers.h"

namespace rivio {
namespace {

constexpr int kResectionRounds = 3;
constexpr int kReweightings = 3;

/// A point along its first ray, and its ray in the keyframe that is being placed.
struct ResectedPoint {
  Ray first;
  Eigen::Vector3d ray;
  Eigen::Vector3d lever;
  double inverse_depth = 0;
  double variance = 0;
};

/// Until parallax says otherwise a point is taken to be as near as the others, give or take as
/// much.
std::vector<ResectedPoint> PointsSeenBy(int keyframe, const Eigen::Matrix3d& orientation,
                                        const MotionWindow& window,
                                        const VisualStructure& structure,
                                        double& typical_inverse_depth) {
  std::vector<ResectedPoint> points;
  std::vector<double> known;
  for (const WindowFeature& feature : window.features) {
    const auto seen =
        std::ranges::find(feature.observations, keyframe, &WindowObservation::keyframe);
    if (seen == feature.observations.end() || seen == feature.observations.begin()) continue;
    const std::vector<Ray> rays = structure.RaysOf(window, feature);
    const InverseDepthBound bound = BoundInverseDepth(rays);
    const double prior_weight = std::pow(typical_inverse_depth, -2);
    const double weight = std::pow(bound.sigma_per_m_rad * 2 * window.ray_sigma_rad, -2);
    const double variance = 1 / (prior_weight + weight);
    const double inverse_depth = variance * (prior_weight * typical_inverse_depth +
                                             weight * std::max(bound.estimate_per_m, 0.0));
    points.push_back({rays.front(), orientation * seen->ray_i,
                      orientation * window.baselines_i_m[seen->camera], inverse_depth, variance});
    if (weight > prior_weight && inverse_depth > 0) known.push_back(inverse_depth);
  }
  if (2 * known.size() > points.size()) typical_inverse_depth = Median(known);
  return points;
}

/// The centre from which the points lie most nearly along their rays.
Eigen::Vector3d Resect(std::span<const ResectedPoint> points, Eigen::Vector3d centre,
                       double ray_sigma_rad) {
  std::vector<double> misses;
  double scale = std::numeric_limits<double>::infinity();
  for (int i = 0; i < kReweightings && !points.empty(); ++i) {
    Eigen::Matrix3d normal = 1e-6 * Eigen::Matrix3d::Identity();
    Eigen::Vector3d gradient = Eigen::Vector3d::Zero();
    misses.clear();
    for (const ResectedPoint& point : points) {
      const Eigen::Matrix3d across =
          Eigen::Matrix3d::Identity() - point.ray * point.ray.transpose();
      const Eigen::Vector3d baseline = across * (point.first.origin - centre - point.lever);
      const Eigen::Vector3d miss = across * point.first.direction + point.inverse_depth * baseline;
      const double variance =
          4 * ray_sigma_rad * ray_sigma_rad + point.variance * baseline.squaredNorm();
      misses.push_back(miss.squaredNorm() / variance);
      const double weight = 1 / (variance * (1 + misses.back() / scale));
      normal += weight * point.inverse_depth * point.inverse_depth * across;
      gradient += weight * point.inverse_depth * miss;
    }
    centre += Inverse(normal) * gradient;
    scale = 1 + 2 * Median(misses);
  }
  return centre;
}

}  // namespace

VisualStructure GuessStructure(const MotionWindow& window, const Eigen::Vector3d& gyro_bias_radps) {
  const std::vector<Eigen::Matrix3d> orientations = window.Orientations(gyro_bias_radps);
  VisualStructure structure = {gyro_bias_radps, {Pose()}};
  double typical_inverse_depth = 1;
  for (int keyframe = 1; keyframe < window.keyframes(); ++keyframe) {
    Eigen::Vector3d centre = structure.poses.back().p;
    if (keyframe > 1) centre += centre - structure.poses[keyframe - 2].p;
    for (int round = 0; round < kResectionRounds; ++round) {
      centre = Resect(
          PointsSeenBy(keyframe, orientations[keyframe], window, structure, typical_inverse_depth),
          centre, window.ray_sigma_rad);
      structure.poses.resize(keyframe + 1);
      structure.poses.back() = {orientations[keyframe], centre};
    }
  }
  return structure;
}

}  // namespace rivio
