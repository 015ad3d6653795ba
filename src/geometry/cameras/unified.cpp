// Mei and Rives, "Single view point omnidirectional camera calibration from planar grids", ICRA,
// 2007.

#include "geometry/cameras/lens_parts.h"

namespace rivio {
namespace {

double UnifiedXi(const Camera& camera) {
  return camera.intrinsics[9];
}

bool DistortUnified(const Camera& camera, const Eigen::Vector3d& point, Distorted& out) {
  const double xi = UnifiedXi(camera);
  // From outside the sphere, only its far side is imaged.
  if (!(point.norm() + xi * point.z() > 0)) return false;
  if (!kRadialTangentialLens.distort(camera, ShiftedBack(point, xi), out)) return false;
  ChainShift(point, xi, out.d_point);
  return true;
}

std::optional<Eigen::Vector3d> UndistortUnified(const Camera& camera, const Eigen::Vector2d& xy) {
  return ShiftedForward(kRadialTangentialLens.undistort(camera, xy), UnifiedXi(camera));
}

bool IsValidUnified(const Camera& camera) {
  return UnifiedXi(camera) > -1 && UnifiedXi(camera) < 10;
}

}  // namespace

const Lens kUnifiedLens = {"omni",
                           "k1, k2, p1, p2, k3, xi",
                           6,
                           {5e-3, 5e-3, 3e-4, 3e-4},
                           DistortUnified,
                           UndistortUnified,
                           IsValidUnified,
                           "xi from -1 to 10",
                           UnifiedXi};

}  // namespace rivio
