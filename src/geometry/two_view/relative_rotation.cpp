#include "geometry/two_view/relative_rotation.h"

#include <Eigen/Geometry>
#include <Eigen/LU>
#include <limits>
#include <vector>

#include "common/statistics.h"
#include "rivio/geometry/so3.h"

namespace rivio {
namespace {

/// A feature's ray in the earlier image, and what is left of its motion after a rotation.
struct RayFlow {
  Eigen::Vector3d ray;
  Eigen::Vector3d flow;
  double weight = 1;
};

double CauchyWeight(double residual, double scale) {
  return 1 / (1 + residual * residual / (scale * scale));
}

/// Explains as much as it can by rotation alone, and leaves the rest in `flows`.
Eigen::Matrix3d FitPureRotation(std::span<const RayPair> rays, double tolerance_rad,
                                std::vector<RayFlow>& flows) {
  Eigen::Matrix3d R_before_after = Eigen::Matrix3d::Identity();
  std::vector<double> sizes(rays.size());
  flows.resize(rays.size());
  for (int iteration = 0;; ++iteration) {
    for (size_t i = 0; i < rays.size(); ++i) {
      flows[i] = {rays[i].before, R_before_after * rays[i].after - rays[i].before};
      sizes[i] = flows[i].flow.norm();
    }
    const double median = Median(sizes);
    Eigen::Matrix3d normal = 1e-9 * Eigen::Matrix3d::Identity();
    Eigen::Vector3d gradient = Eigen::Vector3d::Zero();
    for (RayFlow& f : flows) {
      f.weight = CauchyWeight(f.flow.norm(), 2 * median + tolerance_rad);
      normal += f.weight * (Eigen::Matrix3d::Identity() - f.ray * f.ray.transpose());
      gradient += f.weight * f.flow.cross(f.ray);
    }
    if (iteration == 3) return R_before_after;
    R_before_after = ExpSo3(normal.inverse() * gradient) * R_before_after;
  }
}

struct TranslationFit {
  Eigen::Vector3d direction = Eigen::Vector3d::UnitZ();
  Eigen::Vector3d correction_rad = Eigen::Vector3d::Zero();
  double cost = std::numeric_limits<double>::infinity();
};

/// Translation moves a feature only within its epipolar plane, so the flow along this is
/// rotation's.
Eigen::Vector3d EpipolarNormal(const Eigen::Vector3d& direction, const Eigen::Vector3d& ray) {
  const Eigen::Vector3d normal = direction.cross(ray);
  return normal / std::sqrt(normal.squaredNorm() + 1e-4);
}

/// For a given direction of translation, the small rotation that is left is a linear fit.
TranslationFit FitTranslation(std::span<const RayFlow> flows, const Eigen::Vector3d& direction) {
  // The slight prior settles what a distant or flat scene leaves open.
  Eigen::Matrix3d normal = 1e-4 * static_cast<double>(flows.size()) * Eigen::Matrix3d::Identity();
  Eigen::Vector3d gradient = Eigen::Vector3d::Zero();
  double cost = 0;
  for (const RayFlow& f : flows) {
    const Eigen::Vector3d across = EpipolarNormal(direction, f.ray);
    const Eigen::Vector3d jacobian = f.ray.cross(across);
    const double residual = across.dot(f.flow);
    normal += f.weight * jacobian * jacobian.transpose();
    gradient -= f.weight * residual * jacobian;
    cost += f.weight * residual * residual;
  }
  const Eigen::Vector3d correction = normal.inverse() * gradient;
  return {direction, correction, cost - gradient.dot(correction)};
}

/// Rotation and translation look alike, which gives the cost local minima; so all directions are
/// tried.
TranslationFit SearchTranslation(std::vector<RayFlow>& flows, double tolerance_rad) {
  TranslationFit best;
  const auto consider = [&](const Eigen::Vector3d& direction) {
    const TranslationFit fit = FitTranslation(flows, direction.normalized());
    if (fit.cost < best.cost) best = fit;
  };
  constexpr int kDirections = 40;
  constexpr double kGoldenAngleRad = 2.399963;
  for (int i = 0; i < kDirections; ++i) {
    const double z = (i + 0.5) / kDirections;
    const double radius = std::sqrt(1 - z * z);
    consider({radius * std::cos(kGoldenAngleRad * i), radius * std::sin(kGoldenAngleRad * i), z});
  }
  for (const double step : {0.2, 0.1, 0.1, 0.05, 0.03}) {
    for (RayFlow& f : flows) {
      const Eigen::Vector3d left = f.flow + best.correction_rad.cross(f.ray);
      f.weight = CauchyWeight(EpipolarNormal(best.direction, f.ray).dot(left), tolerance_rad);
    }
    const Eigen::Vector3d centre = best.direction;
    const Eigen::Vector3d side = centre.unitOrthogonal();
    best = FitTranslation(flows, centre);
    for (const double signed_step : {-step, step}) {
      consider(centre + signed_step * side);
      consider(centre + signed_step * centre.cross(side));
    }
  }
  return best;
}

}  // namespace

std::optional<Eigen::Vector3d> RotationBetweenImages(std::span<const RayPair> rays,
                                                     double tolerance_rad) {
  constexpr size_t kFewestFeatures = 15;
  if (rays.size() < kFewestFeatures) return std::nullopt;
  std::vector<RayFlow> flows;
  const Eigen::Matrix3d R_before_after = FitPureRotation(rays, tolerance_rad, flows);
  return LogSo3(ExpSo3(SearchTranslation(flows, tolerance_rad).correction_rad) * R_before_after);
}

}  // namespace rivio
