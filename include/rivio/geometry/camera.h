#pragma once

#include <Eigen/Core>
#include <optional>

namespace rivio {

/// The lens model. Its coefficients follow fx, fy, cx and cy in `Camera::intrinsics`, in this
/// order.
enum class Distortion {
  kRadialTangential,  ///< Coefficients k1, k2, p1, p2, and k3 where a calibration has it.
  kEquidistant,       ///< Coefficients k1 to k4.
  kRational,          ///< Coefficients k1, k2, p1, p2, and k3 to k6, as in OpenCV.
  kDoubleSphere,      ///< Coefficients xi and alpha.
  kExtendedUnified,   ///< EUCM. Coefficients alpha and beta.
  kUnified,           ///< Kalibr's omni, or MEI. Coefficients k1, k2, p1, p2, k3 and xi.
  kFieldOfView,       ///< Kalibr's fov. One coefficient, w.
};

/// A central camera. Its frame c has x right, y down and z forward.
struct Camera {
  /// fx, fy, cx, cy and the lens model's coefficients. Those that the model lacks are zero.
  using Intrinsics = Eigen::Matrix<double, 12, 1>;
  /// The estimators calibrate this many of the first: up to the model's fourth coefficient.
  static constexpr int kCalibrated = 8;
  using PointJacobian = Eigen::Matrix<double, 2, 3>;
  using IntrinsicsJacobian = Eigen::Matrix<double, 2, kCalibrated>;

  int width = 0;
  int height = 0;
  Distortion distortion = Distortion::kRadialTangential;
  Intrinsics intrinsics = Intrinsics::Zero();

  /// Pixels for each radian at the centre. In some wide-angle models that is not fx or fy.
  double focal_px() const;

  /// Returns nothing where the model does not hold: outside the field that it can describe, or so
  /// far out that its polynomial folds back. The pixel may lie outside the image.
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
