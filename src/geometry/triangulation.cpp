#include "geometry/triangulation.h"

#include <algorithm>
#include <cmath>

#include "geometry/ray_frame.h"

namespace rivio {
namespace {

constexpr int kMaxRefinements = 8;

/// A refinement that turns the rays by less than this leaves nothing worth another.
constexpr double kSettledRad = 3e-4;

}  // namespace

/// The inverse depth along the first ray that best meets the others.
InverseDepthBound BoundInverseDepth(std::span<const Ray> rays) {
  double along = 0;
  double squared = 0;
  double longest2 = 0;
  for (const Ray& ray : rays.subspan(1)) {
    const Eigen::Vector3d baseline = ray.direction.cross(rays[0].origin - ray.origin);
    along -= baseline.dot(ray.direction.cross(rays[0].direction));
    squared += baseline.squaredNorm();
    longest2 = std::max(longest2, baseline.squaredNorm());
  }
  return {squared > 0 ? along / squared : 0, std::sqrt(2 / longest2)};
}

std::optional<TriangulatedPoint> Triangulate(std::span<const Ray> rays) {
  if (rays.size() < 2) return std::nullopt;
  // Two angles and an inverse depth stay well behaved out to infinity, unlike x, y and z.
  const Eigen::Matrix3d frame = FrameAlong(rays[0].direction);
  Eigen::Vector3d x(0, 0, BoundInverseDepth(rays).estimate_per_m);
  for (int i = 0; i < kMaxRefinements && x.allFinite(); ++i) {
    Eigen::Matrix3d hessian = Eigen::Matrix3d::Zero();
    Eigen::Vector3d gradient = Eigen::Vector3d::Zero();
    Eigen::Matrix3d d_towards = frame;
    for (const Ray& ray : rays) {
      d_towards.col(2) = rays[0].origin - ray.origin;
      const Eigen::Vector3d towards = frame.col(2) + d_towards * x;
      if (towards.dot(ray.direction) <= 0) return std::nullopt;
      const double inverse_length = 1 / towards.norm();
      const Eigen::Vector3d unit = inverse_length * towards;
      const Eigen::Matrix3d d_unit =
          inverse_length * (d_towards - unit * (unit.transpose() * d_towards));
      hessian.noalias() += d_unit.transpose() * d_unit;
      gradient.noalias() += d_unit.transpose() * ray.direction;
    }
    const Eigen::Matrix3d covariance = hessian.inverse();
    const Eigen::Vector3d step = covariance * gradient;
    x += step;
    if (step.dot(gradient) < kSettledRad * kSettledRad * static_cast<double>(rays.size())) {
      if (!(x.z() > 0 && covariance(2, 2) > 0)) return std::nullopt;
      return TriangulatedPoint{rays[0].origin + frame * x.head<2>().homogeneous() / x.z(),
                               1 / x.z(), std::sqrt(covariance(2, 2)) / x.z()};
    }
  }
  return std::nullopt;
}

}  // namespace rivio
