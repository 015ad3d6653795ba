// Khomutenko, Garcia and Martinet, "An enhanced unified camera model", IEEE RA-L, 2016.

#include <cmath>

#include "geometry/cameras/lens_parts.h"

namespace rivio {
namespace {

bool DistortExtendedUnified(const Camera& camera, const Eigen::Vector3d& point, Distorted& out) {
  return DistortEllipsoid(camera.intrinsics[4], camera.intrinsics[5], point, out);
}

std::optional<Eigen::Vector3d> UndistortExtendedUnified(const Camera& camera,
                                                        const Eigen::Vector2d& xy) {
  return UndistortEllipsoid(camera.intrinsics[4], camera.intrinsics[5], xy);
}

bool IsValidExtendedUnified(const Camera& camera) {
  return camera.intrinsics[4] >= 0 && camera.intrinsics[4] < 1 && camera.intrinsics[5] > 0;
}

}  // namespace

bool DistortEllipsoid(double alpha, double beta, const Eigen::Vector3d& point, Distorted& out) {
  const double z = point.z();
  const double r2 = point.x() * point.x() + point.y() * point.y();
  const double distance = std::sqrt(beta * r2 + z * z);
  const double depth = alpha * distance + (1 - alpha) * z;
  // The second is where the image stops growing with the angle.
  if (!(depth > 1e-3 * distance) || !(alpha * z + (1 - alpha) * distance > 0)) return false;
  const double x = point.x() / depth;
  const double y = point.y() / depth;
  const double depth_by_x = alpha * beta * point.x() / distance;
  const double depth_by_y = alpha * beta * point.y() / distance;
  const double depth_by_z = alpha * z / distance + 1 - alpha;
  const double by_alpha = (z - distance) / depth;
  const double by_beta = -0.5 * alpha * r2 / (distance * depth);
  out.xy << x, y;
  out.d_point << 1 - x * depth_by_x, -x * depth_by_y, -x * depth_by_z,  //
      -y * depth_by_x, 1 - y * depth_by_y, -y * depth_by_z;
  out.d_point /= depth;
  out.d_coefficients << x * by_alpha, x * by_beta, 0, 0, y * by_alpha, y * by_beta, 0, 0;
  return true;
}

std::optional<Eigen::Vector3d> UndistortEllipsoid(double alpha, double beta,
                                                  const Eigen::Vector2d& xy) {
  const double r2 = beta * xy.squaredNorm();
  const double discriminant = 1 - (2 * alpha - 1) * r2;
  if (!(discriminant > 0)) return std::nullopt;
  const double z = (1 - alpha * alpha * r2) / (alpha * std::sqrt(discriminant) + 1 - alpha);
  return Eigen::Vector3d(xy.x(), xy.y(), z).normalized();
}

const Lens kExtendedUnifiedLens = {"eucm",
                                   "alpha, beta",
                                   2,
                                   {2e-3, 4e-3, 1e-4, 1e-4},
                                   DistortExtendedUnified,
                                   UndistortExtendedUnified,
                                   IsValidExtendedUnified,
                                   "alpha from 0 to 1 and a positive beta"};

}  // namespace rivio
