#include "geometry/two_view/epipolar_check.h"

#include <Eigen/Geometry>
#include <limits>

#include <vector>
#include "geometry/linear_solvers.h"

namespace rivio {
namespace {

constexpr size_t kMinMotions = 15;
constexpr int kHypotheses = 16;
constexpr int kFitIterations = 4;

/// If the fit explains less than this share, it is the fit that is wrong.
constexpr double kMinAgreeingShare = 0.6;

/// Keeps features near the epipole, whose plane is undetermined, from dominating.
constexpr double kEpipoleGuard = 1e-3;

struct EpipolarFit {
  Eigen::Vector3d translation = Eigen::Vector3d::UnitZ();
  Eigen::Vector3d rotation_rad = Eigen::Vector3d::Zero();
};

/// The angle between a ray and its epipolar plane is `scale * translation . normal`.
struct PlaneError {
  Eigen::Vector3d normal;
  double scale2;
  double angle2;
};

inline PlaneError ErrorOf(const Eigen::Vector3d& normal, const Eigen::Vector3d& after,
                          const Eigen::Vector3d& translation) {
  const double along = translation.dot(after);
  const double scale2 = 1 / (1 + kEpipoleGuard - along * along);
  const double off = translation.dot(normal);
  return {normal, scale2, scale2 * off * off};
}

PlaneError ErrorOf(const RayMotion& motion, const EpipolarFit& fit) {
  return ErrorOf((motion.before + fit.rotation_rad.cross(motion.before)).cross(motion.after),
                 motion.after, fit.translation);
}

Eigen::Vector3d TwoPointRansac(std::span<const RayMotion> motions, double tolerance_rad,
                               std::mt19937_64& random) {
  Eigen::Vector3d best = Eigen::Vector3d::UnitZ();
  double least = std::numeric_limits<double>::infinity();
  std::vector<Eigen::Vector3d> normals;
  normals.reserve(motions.size());
  for (const RayMotion& motion : motions) normals.push_back(motion.before.cross(motion.after));
  for (int i = 0; i < kHypotheses; ++i) {
    const Eigen::Vector3d& a = normals[random() % normals.size()];
    const Eigen::Vector3d translation = a.cross(normals[random() % normals.size()]);
    if (translation.isZero(0)) continue;
    const EpipolarFit fit{translation.normalized()};
    double cost = 0;
    for (size_t k = 0; k < motions.size() && cost < least; ++k) {
      cost += std::min(ErrorOf(normals[k], motions[k].after, fit.translation).angle2,
                       tolerance_rad * tolerance_rad);
    }
    if (cost < least) {
      least = cost;
      best = fit.translation;
    }
  }
  return best;
}

/// One step of iteratively reweighted least squares.
void Improve(std::span<const RayMotion> motions, double scale_rad, double rotation_weight,
             EpipolarFit& fit) {
  using Vector5d = Eigen::Matrix<double, 5, 1>;
  Eigen::Matrix<double, 3, 2> tangent;
  tangent << fit.translation.unitOrthogonal(),
      fit.translation.cross(fit.translation.unitOrthogonal());
  Eigen::Matrix<double, 5, 5> hessian = 1e-8 * decltype(hessian)::Identity();
  Vector5d gradient = Vector5d::Zero();
  hessian.diagonal().head<3>().array() += rotation_weight;
  gradient.head<3>() = rotation_weight * fit.rotation_rad;
  for (const RayMotion& motion : motions) {
    const PlaneError error = ErrorOf(motion, fit);
    const double softening = 1 + error.angle2 / (scale_rad * scale_rad);
    Vector5d row;
    row << motion.before.cross(motion.after.cross(fit.translation)),
        tangent.transpose() * error.normal;
    const Vector5d weighted = error.scale2 / (softening * softening) * row;
    hessian.noalias() += weighted * row.transpose();
    gradient += fit.translation.dot(error.normal) * weighted;
  }
  const Vector5d step = Inverse(hessian).lazyProduct(gradient);
  fit.rotation_rad -= step.head<3>();
  fit.translation = (fit.translation - tangent * step.tail<2>()).normalized();
}

}  // namespace

void MarkEpipolarOutliers(std::span<RayMotion> motions, double tolerance_rad,
                          double rotation_sigma_rad, std::mt19937_64& random) {
  if (motions.size() < kMinMotions) return;
  double scale_rad = tolerance_rad + rotation_sigma_rad;
  EpipolarFit fit{TwoPointRansac(motions, scale_rad, random)};
  const double rotation_weight = std::pow(0.3 * tolerance_rad / rotation_sigma_rad, 2);
  for (int i = 0; i < kFitIterations; ++i) {
    Improve(motions, scale_rad, rotation_weight, fit);
    scale_rad = std::max(tolerance_rad, scale_rad / 2);
  }
  double agreeing = 0;
  for (RayMotion& motion : motions) {
    motion.inlier = ErrorOf(motion, fit).angle2 < tolerance_rad * tolerance_rad;
    agreeing += motion.inlier ? 1 : 0;
  }
  if (agreeing < kMinAgreeingShare * static_cast<double>(motions.size())) {
    for (RayMotion& motion : motions) motion.inlier = true;
  }
}

}  // namespace rivio
