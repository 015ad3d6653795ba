#include "frontend/matchers/patch/shift_tracker.h"

#include <Eigen/LU>
#include <cmath>

namespace rivio {
namespace {

constexpr float kPerSample = 1.0F / kernels::SmallPatch::kArea;
constexpr int kMaxShiftIterations = 8;
constexpr float kMaxShiftPx = 5;

/// A level only has to get near enough for the next one; the last for the affine refinement.
constexpr float kCoarseTolerancePx = 0.2F;
constexpr float kFineTolerancePx = 0.08F;

}  // namespace

ShiftTemplate::ShiftTemplate(const kernels::Plane& plane, const Eigen::Vector2f& centre) {
  const kernels::SmallPatchMoments m = CutSmallPatch(plane, centre.x(), centre.y(), patch_);
  mean_ = kPerSample * m.value;
  energy_ = std::max(m.value_value - mean_ * m.value, 1.0F);
  // Gain and offset are projected out of the gradients once, instead of estimated at each step.
  const Eigen::Vector2f gradient_sum(m.dx, m.dy);
  const Eigen::Vector2f with_value = Eigen::Vector2f(m.value_dx, m.value_dy) - mean_ * gradient_sum;
  gradient_mean_ = kPerSample * gradient_sum;
  gradient_along_value_ = with_value / energy_;
  Eigen::Matrix2f hessian;
  hessian << m.dx_dx, m.dx_dy, m.dx_dy, m.dy_dy;
  hessian -=
      gradient_mean_ * gradient_sum.transpose() + gradient_along_value_ * with_value.transpose();
  // Damping keeps a patch that shows only an edge at this level from sliding along it.
  hessian.diagonal().array() += 0.01F * hessian.trace() + 1;
  inverse_hessian_ = hessian.inverse();
}

float ShiftTemplate::Covariation(const kernels::PatchSums& sums) const {
  return sums.i_value - mean_ * sums.i;
}

float ShiftTemplate::Similarity(const kernels::PatchSums& sums) const {
  return Covariation(sums) /
         std::sqrt(energy_ * std::max(sums.ii - kPerSample * sums.i * sums.i, 1.0F));
}

float ShiftTemplate::Similarity(const kernels::Plane& plane, const Eigen::Vector2f& centre) const {
  return Similarity(CorrelateShifted(patch_, plane, centre.x(), centre.y()));
}

std::optional<float> ShiftTemplate::Align(const kernels::Plane& plane, float tolerance_px,
                                          Eigen::Vector2f& centre) const {
  Eigen::Vector2f at = centre;
  kernels::PatchSums sums{};
  for (int i = 0; i < kMaxShiftIterations; ++i) {
    if (!IsInside(plane, at)) return std::nullopt;
    sums = CorrelateShifted(patch_, plane, at.x(), at.y());
    // The ratio of contrasts, unlike a regression, is right even while the patches are apart.
    const float gain = std::sqrt(std::max(sums.ii - kPerSample * sums.i * sums.i, 1.0F) / energy_);
    const Eigen::Vector2f pull = Eigen::Vector2f(sums.i_dx, sums.i_dy) - sums.i * gradient_mean_ -
                                 Covariation(sums) * gradient_along_value_;
    const Eigen::Vector2f step = inverse_hessian_ * pull / gain;
    at -= step;
    if (step.squaredNorm() < tolerance_px * tolerance_px) break;
  }
  if (!IsInside(plane, at) || (at - centre).squaredNorm() > kMaxShiftPx * kMaxShiftPx) {
    return std::nullopt;
  }
  centre = at;
  return Similarity(sums);
}

std::optional<ShiftResult> TrackShift(const Pyramid& from, const Pyramid& to,
                                      const Eigen::Vector2f& pixel, const Eigen::Vector2f& guess,
                                      int top_level) {
  Eigen::Vector2f estimate = guess;
  for (int level = top_level; level >= 0; --level) {
    const Eigen::Vector2f source = ToLevel(pixel, level);
    if (!IsInside(from.level(level), source)) continue;
    Eigen::Vector2f target = ToLevel(estimate, level);
    const auto similarity =
        ShiftTemplate(from.level(level), source)
            .Align(to.level(level), level > 0 ? kCoarseTolerancePx : kFineTolerancePx, target);
    // A coarse level that fails leaves the estimate to the finer ones.
    if (!similarity) continue;
    if (level == 0) return ShiftResult{target, *similarity};
    estimate = FromLevel(target, level);
  }
  return std::nullopt;
}

}  // namespace rivio
