// Usenko, Demmel and Cremers, "The double sphere camera model", 3DV, 2018.

#include "geometry/cameras/lens_parts.h"

namespace rivio {
namespace {

double DoubleSphereXi(const Camera& camera) {
  return camera.intrinsics[4];
}

bool DistortDoubleSphere(const Camera& camera, const Eigen::Vector3d& point, Distorted& out) {
  const double xi = DoubleSphereXi(camera);
  if (!(point.norm() + xi * point.z() > 0)) return false;
  if (!DistortEllipsoid(camera.intrinsics[5], 1, ShiftedBack(point, xi), out)) return false;
  for (int row = 0; row < 2; ++row) {
    out.d_coefficients(row, 1) = out.d_coefficients(row, 0);
    out.d_coefficients(row, 0) = out.d_point(row, 2) * point.norm();
  }
  ChainShift(point, xi, out.d_point);
  return true;
}

std::optional<Eigen::Vector3d> UndistortDoubleSphere(const Camera& camera,
                                                     const Eigen::Vector2d& xy) {
  return ShiftedForward(UndistortEllipsoid(camera.intrinsics[5], 1, xy), DoubleSphereXi(camera));
}

bool IsValidDoubleSphere(const Camera& camera) {
  const double xi = DoubleSphereXi(camera);
  const double alpha = camera.intrinsics[5];
  return xi > -1 && xi <= 1 && alpha >= 0 && alpha < 1;
}

}  // namespace

const Lens kDoubleSphereLens = {"double-sphere",
                                "xi, alpha",
                                2,
                                {1e-3, 2e-3, 1e-4, 1e-4},
                                DistortDoubleSphere,
                                UndistortDoubleSphere,
                                IsValidDoubleSphere,
                                "xi from -1 to 1 and alpha from 0 to 1",
                                DoubleSphereXi};

}  // namespace rivio
