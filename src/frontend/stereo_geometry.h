#pragma once

#include <optional>

#include "rivio/geometry/rig.h"

namespace rivio {

/// What the calibration says about where a feature of camera a can appear in camera b.
class StereoGeometry {
 public:
  StereoGeometry(const RigCamera& a, const RigCamera& b);

  /// The pixel in b of the point on `ray_a` at an inverse depth.
  std::optional<Eigen::Vector2f> PixelAt(const Eigen::Vector3d& ray_a,
                                         double inverse_depth_per_m) const;

  /// The inverse depth along `ray_a` at which the rays meet. Nothing if `ray_b` is off the epipolar
  /// curve, or if they meet behind the cameras or too near.
  std::optional<double> InverseDepth(const Eigen::Vector3d& ray_a,
                                     const Eigen::Vector3d& ray_b) const;

  /// About how far the pixel in b moves for each unit of inverse depth.
  double disparity_px_m() const { return focal_px_ * T_b_a_.p.norm(); }
  double max_inverse_depth_per_m() const;
  const Eigen::Matrix3d& R_b_a() const { return T_b_a_.R; }
  const Camera& camera_b() const { return camera_b_; }

 private:
  Camera camera_b_;
  Pose T_b_a_;
  double focal_px_;
};

}  // namespace rivio
