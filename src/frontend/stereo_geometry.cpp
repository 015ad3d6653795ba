#include "frontend/stereo_geometry.h"

#include <Eigen/Geometry>

namespace rivio {
namespace {

constexpr double kMaxEpipolarErrorPx = 2;

/// Nearer than this, the two views of a patch differ too much to match.
constexpr double kMinDepthBaselines = 3.5;

}  // namespace

StereoGeometry::StereoGeometry(const RigCamera& a, const RigCamera& b)
    : camera_b_(b.model), T_b_a_(b.T_i_c.Inverse() * a.T_i_c), focal_px_(b.model.focal_px()) {}

double StereoGeometry::max_inverse_depth_per_m() const {
  return 1 / (kMinDepthBaselines * std::max(T_b_a_.p.norm(), 1e-3));
}

std::optional<Eigen::Vector2f> StereoGeometry::PixelAt(const Eigen::Vector3d& ray_a,
                                                       double inverse_depth_per_m) const {
  const auto pixel = camera_b_.Project(T_b_a_.R * ray_a + inverse_depth_per_m * T_b_a_.p);
  if (!pixel || !camera_b_.Contains(*pixel)) return std::nullopt;
  return pixel->cast<float>();
}

std::optional<double> StereoGeometry::InverseDepth(const Eigen::Vector3d& ray_a,
                                                   const Eigen::Vector3d& ray_b) const {
  const Eigen::Vector3d at_infinity = T_b_a_.R * ray_a;
  const double off_plane_px = focal_px_ * at_infinity.cross(T_b_a_.p).normalized().dot(ray_b);
  const Eigen::Vector3d baseline = ray_b.cross(T_b_a_.p);
  const double inverse_depth = -baseline.dot(ray_b.cross(at_infinity)) / baseline.squaredNorm();
  const bool plausible = std::abs(off_plane_px) < kMaxEpipolarErrorPx &&
                         inverse_depth * disparity_px_m() > -kMaxEpipolarErrorPx &&
                         inverse_depth < max_inverse_depth_per_m();
  return plausible ? std::optional(inverse_depth) : std::nullopt;
}

}  // namespace rivio
