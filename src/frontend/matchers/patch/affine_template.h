#pragma once

#include <optional>

#include "frontend/matchers/patch/pyramid.h"
#include "frontend/matchers/patch/warp_simd.h"

namespace rivio {

/// Where a template lies in an image: its offset d from the centre is at `centre + shape * d`.
struct Placement {
  Eigen::Vector2f centre = Eigen::Vector2f::Zero();
  Eigen::Matrix2f shape = Eigen::Matrix2f::Identity();
};

/// A feature's 16 by 16 patch as first seen. Matching each new image against this, rather than
/// against the last image, keeps errors from adding up along a track.
class AffineTemplate {
 public:
  void Cut(const kernels::Plane& plane, const Eigen::Vector2f& centre);

  /// Refines `placement`, whose shape also serves as a prior. Returns the normalised
  /// cross-correlation, or nothing if the patch leaves the image.
  std::optional<float> Align(const kernels::Plane& plane, Placement& placement) const;

 private:
  /// A shift, then the shape's four entries row by row.
  using Parameters = Eigen::Matrix<float, 6, 1>;

  kernels::WordPatch patch_;  ///< Weighted, and with the value's mean removed.
  /// What one step of `patch_` stands for.
  float value_step_ = 0;
  Parameters gradient_steps_;
  float energy_ = 0;
  float shape_stiffness_ = 0;
  Parameters gradient_mean_;
  Parameters gradient_along_value_;
  Eigen::Matrix<float, 6, 6> inverse_hessian_;
};

}  // namespace rivio
