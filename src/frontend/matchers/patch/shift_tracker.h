#pragma once

#include <optional>

#include "frontend/matchers/patch/pyramid.h"

namespace rivio {

/// An 8 by 8 patch that can be found again under a shift and any change of gain and offset.
class ShiftTemplate {
 public:
  /// `centre` lies inside `plane`.
  ShiftTemplate(const kernels::Plane& plane, const Eigen::Vector2f& centre);

  /// The normalised cross-correlation with the patch around `centre`, which lies inside `plane`.
  float Similarity(const kernels::Plane& plane, const Eigen::Vector2f& centre) const;

  /// Inverse-compositional Gauss-Newton from `centre`, which it moves. Returns the similarity, or
  /// nothing, with `centre` unchanged, if the search went astray.
  std::optional<float> Align(const kernels::Plane& plane, float tolerance_px,
                             Eigen::Vector2f& centre) const;

 private:
  float Covariation(const kernels::PatchSums& sums) const;
  float Similarity(const kernels::PatchSums& sums) const;

  kernels::SmallPatch patch_;
  float mean_;
  float energy_;  ///< The sum of squares about the mean.
  Eigen::Vector2f gradient_mean_;
  Eigen::Vector2f gradient_along_value_;
  Eigen::Matrix2f inverse_hessian_;
};

struct ShiftResult {
  Eigen::Vector2f pixel;
  float similarity = 0;
};

/// Finds `pixel` of one image in another, from `guess`, coarse to fine from `top_level`.
std::optional<ShiftResult> TrackShift(const Pyramid& from, const Pyramid& to,
                                      const Eigen::Vector2f& pixel, const Eigen::Vector2f& guess,
                                      int top_level);

}  // namespace rivio
