// Brown, "Decentering distortion of lenses", Photogrammetric Engineering, 1966.

#include <Eigen/LU>

#include "geometry/cameras/lens_parts.h"

namespace rivio {
namespace {

bool DistortRadialTangential(const Camera& camera, const Eigen::Vector3d& point, Distorted& out) {
  const auto radial = [&](double r2) {
    return EvenPolynomial(r2, camera.intrinsics[4], camera.intrinsics[5], camera.radial_k3);
  };
  return DistortPinhole(camera, point, radial, out);
}

std::optional<Eigen::Vector3d> UndistortRadialTangential(const Camera& camera,
                                                         const Eigen::Vector2d& xy) {
  return UndistortPinhole(kRadialTangentialLens, camera, xy);
}

}  // namespace

std::optional<Eigen::Vector3d> UndistortPinhole(const Lens& lens, const Camera& camera,
                                                const Eigen::Vector2d& xy) {
  Eigen::Vector3d ray(xy.x(), xy.y(), 1);
  Distorted distorted;
  for (int i = 0; i < kMaxUndistortSteps && lens.distort(camera, ray, distorted); ++i) {
    const Eigen::Vector2d miss = xy - distorted.xy;
    const Eigen::Matrix2d slope = distorted.d_point.leftCols<2>();
    ray.head<2>() += slope.inverse() * miss;
    // Convergence is quadratic, so the step just taken leaves about the square of the miss.
    if (miss.squaredNorm() < kUndistortTolerance) return ray.normalized();
  }
  return std::nullopt;
}

const Lens kRadialTangentialLens = {
    "radial-tangential",          "k1, k2, p1, p2, k3",    5,
    {2.5e-3, 2.5e-3, 3e-4, 3e-4}, DistortRadialTangential, UndistortRadialTangential};

}  // namespace rivio
