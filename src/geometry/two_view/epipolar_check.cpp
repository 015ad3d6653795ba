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
constexpr float kEpipoleGuard = 1e-3F;

struct EpipolarFit {
  Eigen::Vector3d translation = Eigen::Vector3d::UnitZ();
  Eigen::Vector3d rotation_rad = Eigen::Vector3d::Zero();
};

/// One number for each of four features. Floats resolve a thousandth of a pixel.
using Lanes = Eigen::Array4f;

struct VectorLanes {
  Lanes x, y, z;
};

inline VectorLanes Repeated(const Eigen::Vector3d& v) {
  const Eigen::Vector3f f = v.cast<float>();
  return {Lanes::Constant(f.x()), Lanes::Constant(f.y()), Lanes::Constant(f.z())};
}

[[gnu::always_inline]] inline Lanes Dot(const VectorLanes& a, const VectorLanes& b) {
  return a.x * b.x + a.y * b.y + a.z * b.z;
}

[[gnu::always_inline]] inline VectorLanes Cross(const VectorLanes& a, const VectorLanes& b) {
  return {a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
}

/// Lanes past the last feature hold zeros, which add nothing to any sum.
struct MotionLanes {
  VectorLanes before;
  VectorLanes after;
};

std::vector<MotionLanes> InLanes(std::span<const RayMotion> motions) {
  const VectorLanes zero = Repeated(Eigen::Vector3d::Zero());
  std::vector<MotionLanes> lanes((motions.size() + 3) / 4, {zero, zero});
  for (int i = 0; i < std::ssize(motions); ++i) {
    const auto put = [&](const Eigen::Vector3d& ray, VectorLanes& to) {
      to.x[i % 4] = static_cast<float>(ray.x());
      to.y[i % 4] = static_cast<float>(ray.y());
      to.z[i % 4] = static_cast<float>(ray.z());
    };
    put(motions[i].before, lanes[i / 4].before);
    put(motions[i].after, lanes[i / 4].after);
  }
  return lanes;
}

/// The angle between a ray and its epipolar plane is `scale * translation . normal`.
struct PlaneError {
  VectorLanes normal;
  Lanes scale2;
  Lanes off;  ///< `translation . normal`.
  Lanes angle2;
};

[[gnu::always_inline]] inline PlaneError ErrorOf(const MotionLanes& motion,
                                                 const VectorLanes& translation) {
  const VectorLanes normal = Cross(motion.before, motion.after);
  const Lanes scale2 = 1 / (1 + kEpipoleGuard - Dot(translation, motion.after).square());
  const Lanes off = Dot(translation, normal);
  return {normal, scale2, off, scale2 * off.square()};
}

[[gnu::always_inline]] inline MotionLanes Turned(const MotionLanes& motion,
                                                 const VectorLanes& rotation_rad) {
  const VectorLanes& ray = motion.before;
  const VectorLanes change = Cross(rotation_rad, ray);
  return {{ray.x + change.x, ray.y + change.y, ray.z + change.z}, motion.after};
}

Eigen::Vector3d TwoPointRansac(std::span<const RayMotion> motions,
                               std::span<const MotionLanes> lanes, double tolerance_rad,
                               std::mt19937_64& random) {
  const auto random_normal = [&] {
    const RayMotion& motion = motions[random() % motions.size()];
    return motion.before.cross(motion.after);
  };
  const auto tolerance2 = static_cast<float>(tolerance_rad * tolerance_rad);
  Eigen::Vector3d best = Eigen::Vector3d::UnitZ();
  float least = std::numeric_limits<float>::infinity();
  for (int i = 0; i < kHypotheses; ++i) {
    const Eigen::Vector3d first = random_normal();
    const Eigen::Vector3d direction = first.cross(random_normal());
    if (direction.isZero(0)) continue;
    const VectorLanes translation = Repeated(direction.normalized());
    Lanes cost = Lanes::Zero();
    for (const MotionLanes& motion : lanes)
      cost += ErrorOf(motion, translation).angle2.min(tolerance2);
    if (cost.sum() < least) {
      least = cost.sum();
      best = direction.normalized();
    }
  }
  return best;
}

/// One step of iteratively reweighted least squares.
void Improve(std::span<const MotionLanes> lanes, double scale_rad, double rotation_weight,
             EpipolarFit& fit) {
  const Eigen::Vector3d across = fit.translation.unitOrthogonal();
  const Eigen::Vector3d up = fit.translation.cross(across);
  const VectorLanes translation = Repeated(fit.translation);
  const VectorLanes rotation_rad = Repeated(fit.rotation_rad);
  const std::array tangents = {Repeated(across), Repeated(up)};
  const auto per_scale2 = static_cast<float>(1 / (scale_rad * scale_rad));
  // The upper triangle of the Hessian, with the gradient as a sixth column.
  std::array<std::array<Lanes, 6>, 5> sums;
  for (auto& row : sums) row.fill(Lanes::Zero());
  for (const MotionLanes& motion : lanes) {
    const PlaneError error = ErrorOf(Turned(motion, rotation_rad), translation);
    const Lanes weight = error.scale2 / (1 + per_scale2 * error.angle2).square();
    const VectorLanes by_rotation = Cross(motion.before, Cross(motion.after, translation));
    const std::array<Lanes, 6> row = {by_rotation.x,
                                      by_rotation.y,
                                      by_rotation.z,
                                      Dot(tangents[0], error.normal),
                                      Dot(tangents[1], error.normal),
                                      error.off};
    for (int i = 0; i < 5; ++i) {
      const Lanes weighted = weight * row[i];
      for (int j = i; j < 6; ++j) sums[i][j] += weighted * row[j];
    }
  }
  Eigen::Matrix<double, 5, 5> hessian;
  Eigen::Matrix<double, 5, 1> gradient;
  for (int i = 0; i < 5; ++i) {
    for (int j = i; j < 5; ++j) hessian(i, j) = hessian(j, i) = sums[i][j].sum();
    gradient[i] = sums[i][5].sum() + (i < 3 ? rotation_weight * fit.rotation_rad[i] : 0);
    // The share keeps the rounding of the sums from making it indefinite.
    hessian(i, i) += 1e-8 + 1e-6 * hessian(i, i) + (i < 3 ? rotation_weight : 0);
  }
  const Eigen::Matrix<double, 5, 1> step = Inverse(hessian).lazyProduct(gradient);
  fit.rotation_rad -= step.head<3>();
  fit.translation = (fit.translation - step[3] * across - step[4] * up).normalized();
}

}  // namespace

void MarkEpipolarOutliers(std::span<RayMotion> motions, double tolerance_rad,
                          double rotation_sigma_rad, std::mt19937_64& random) {
  if (motions.size() < kMinMotions) return;
  double scale_rad = tolerance_rad + rotation_sigma_rad;
  const std::vector<MotionLanes> lanes = InLanes(motions);
  EpipolarFit fit{TwoPointRansac(motions, lanes, scale_rad, random)};
  const double rotation_weight = std::pow(0.3 * tolerance_rad / rotation_sigma_rad, 2);
  for (int i = 0; i < kFitIterations; ++i) {
    Improve(lanes, scale_rad, rotation_weight, fit);
    scale_rad = std::max(tolerance_rad, scale_rad / 2);
  }
  double agreeing = 0;
  const VectorLanes translation = Repeated(fit.translation);
  const VectorLanes rotation_rad = Repeated(fit.rotation_rad);
  Lanes angles2 = Lanes::Zero();
  for (int i = 0; i < std::ssize(motions); ++i) {
    if (i % 4 == 0) angles2 = ErrorOf(Turned(lanes[i / 4], rotation_rad), translation).angle2;
    motions[i].inlier = angles2[i % 4] < tolerance_rad * tolerance_rad;
    agreeing += motions[i].inlier ? 1 : 0;
  }
  if (agreeing < kMinAgreeingShare * static_cast<double>(motions.size())) {
    for (RayMotion& motion : motions) motion.inlier = true;
  }
}

}  // namespace rivio
