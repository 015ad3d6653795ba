#include "frontend/epipolar_check.h"

#include <Eigen/Cholesky>
#include <Eigen/Geometry>
#include <limits>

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
  Eigen::Vector3d travel = Eigen::Vector3d::UnitZ();
  Eigen::Vector3d turn_rad = Eigen::Vector3d::Zero();
};

/// The angle between a ray and its epipolar plane is `scale * travel . normal`.
struct PlaneError {
  Eigen::Vector3d normal;
  double scale2;
  double angle2;
};

PlaneError ErrorOf(const RayMotion& motion, const EpipolarFit& fit) {
  const Eigen::Vector3d normal =
      (motion.before + fit.turn_rad.cross(motion.before)).cross(motion.after);
  const double along = fit.travel.dot(motion.after);
  const double scale2 = 1 / (1 + kEpipoleGuard - along * along);
  const double off = fit.travel.dot(normal);
  return {normal, scale2, scale2 * off * off};
}

Eigen::Vector3d BestTravel(std::span<const RayMotion> motions, double tolerance_rad,
                           std::mt19937_64& random) {
  Eigen::Vector3d best = Eigen::Vector3d::UnitZ();
  double least = std::numeric_limits<double>::infinity();
  for (int i = 0; i < kHypotheses; ++i) {
    const RayMotion& a = motions[random() % motions.size()];
    const RayMotion& b = motions[random() % motions.size()];
    const Eigen::Vector3d travel = a.before.cross(a.after).cross(b.before.cross(b.after));
    if (travel.isZero(0)) continue;
    const EpipolarFit fit{travel.normalized()};
    double cost = 0;
    for (const RayMotion& motion : motions) {
      cost += std::min(ErrorOf(motion, fit).angle2, tolerance_rad * tolerance_rad);
    }
    if (cost < least) {
      least = cost;
      best = fit.travel;
    }
  }
  return best;
}

/// One step of iteratively reweighted least squares.
void Improve(std::span<const RayMotion> motions, double scale_rad, double turn_weight,
             EpipolarFit& fit) {
  using Vector5d = Eigen::Matrix<double, 5, 1>;
  Eigen::Matrix<double, 3, 2> tangent;
  tangent << fit.travel.unitOrthogonal(), fit.travel.cross(fit.travel.unitOrthogonal());
  Eigen::Matrix<double, 5, 5> hessian = 1e-8 * decltype(hessian)::Identity();
  Vector5d gradient = Vector5d::Zero();
  hessian.diagonal().head<3>().array() += turn_weight;
  gradient.head<3>() = turn_weight * fit.turn_rad;
  for (const RayMotion& motion : motions) {
    const PlaneError error = ErrorOf(motion, fit);
    const double softening = 1 + error.angle2 / (scale_rad * scale_rad);
    Vector5d row;
    row << motion.before.cross(motion.after.cross(fit.travel)), tangent.transpose() * error.normal;
    const Vector5d weighted = error.scale2 / (softening * softening) * row;
    hessian.noalias() += weighted * row.transpose();
    gradient += fit.travel.dot(error.normal) * weighted;
  }
  const Vector5d step = hessian.llt().solve(gradient);
  fit.turn_rad -= step.head<3>();
  fit.travel = (fit.travel - tangent * step.tail<2>()).normalized();
}

}  // namespace

void MarkEpipolarOutliers(std::span<RayMotion> motions, double tolerance_rad,
                          double rotation_sigma_rad, std::mt19937_64& random) {
  if (motions.size() < kMinMotions) return;
  double scale_rad = tolerance_rad + rotation_sigma_rad;
  EpipolarFit fit{BestTravel(motions, scale_rad, random)};
  const double turn_weight = std::pow(0.3 * tolerance_rad / rotation_sigma_rad, 2);
  for (int i = 0; i < kFitIterations; ++i) {
    Improve(motions, scale_rad, turn_weight, fit);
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
