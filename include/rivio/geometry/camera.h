#pragma once

#include <Eigen/Core>
#include <optional>

namespace rivio {

enum class Distortion {
  kRadialTangential,  ///< Coefficients k1, k2, p1, p2, and k3 where a calibration has it.
  kEquidistant,       ///< Coefficients k1 to k4.
};

/// A pinhole camera with lens distortion. Its frame c has x right, y down and z forward.
struct Camera {
  /// fx, fy, cx, cy and four distortion coefficients.
  using Intrinsics = Eigen::Matrix<double, 8, 1>;
  using PointJacobian = Eigen::Matrix<double, 2, 3>;
  using IntrinsicsJacobian = Eigen::Matrix<double, 2, 8>;

  int width = 0;
  int height = 0;
  Distortion distortion = Distortion::kRadialTangential;
  Intrinsics intrinsics = Intrinsics::Zero();
  double radial_k3 = 0;

  double focal_px() const { return 0.5 * (intrinsics[0] + intrinsics[1]); }

  /// Returns nothing where the model does not hold: behind the camera, or so far out that the
  /// distortion polynomial folds back. The pixel may lie outside the image.
  std::optional<Eigen::Vector2d> Project(const Eigen::Vector3d& point_c,
                                         PointJacobian* d_point = nullptr,
                                         IntrinsicsJacobian* d_intrinsics = nullptr) const;

  /// The unit ray through a pixel, or nothing where no ray projects to it.
  std::optional<Eigen::Vector3d> Unproject(const Eigen::Vector2d& pixel) const;

  bool Contains(const Eigen::Vector2d& pixel, double margin_px = 0) const {
    return pixel.x() >= margin_px && pixel.y() >= margin_px && pixel.x() <= width - 1 - margin_px &&
           pixel.y() <= height - 1 - margin_px;
  }
};

}  // namespace rivio
