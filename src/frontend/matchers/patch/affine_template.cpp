#include "frontend/matchers/patch/affine_template.h"

#include <Eigen/LU>
#include <cmath>

#include "geometry/linear_solvers.h"

namespace rivio {
namespace {

using kernels::LargePatch;
using PatchArray = Eigen::Array<float, LargePatch::kArea, 1>;

constexpr int kMaxAffineIterations = 5;
constexpr float kAffineTolerancePx = 0.03F;
constexpr float kWindowSigmaPx = 5;

/// How firmly the shape is held to its prediction: as firmly as the patch's own texture would hold
/// it if all of it lay at the root of this distance from the centre.
constexpr float kShapeStiffnessPx2 = 4;

/// How far a patch may reach over the edge of the image.
constexpr float kMaxOverhangPx = 1;

struct PatchGeometry {
  PatchArray u;
  PatchArray v;
  PatchArray weights;  ///< A Gaussian that sums to one.
};

const PatchGeometry& Geometry() {
  static const PatchGeometry geometry = [] {
    PatchGeometry made;
    for (int i = 0; i < LargePatch::kArea; ++i) {
      const int row = i / LargePatch::kSize;
      made.u[i] = static_cast<float>(i % LargePatch::kSize) - LargePatch::kHalf;
      made.v[i] = static_cast<float>(row) - LargePatch::kHalf;
    }
    made.weights =
        (-(made.u.square() + made.v.square()) / (2 * kWindowSigmaPx * kWindowSigmaPx)).exp();
    made.weights /= made.weights.sum();
    return made;
  }();
  return geometry;
}

bool Fits(const kernels::Plane& plane, const Placement& placement) {
  const Eigen::Vector2f reach =
      LargePatch::kHalf * placement.shape.cwiseAbs().rowwise().sum().array() - kMaxOverhangPx;
  return IsInside(plane, placement.centre - reach) && IsInside(plane, placement.centre + reach);
}

}  // namespace

void AffineTemplate::Cut(const kernels::Plane& plane, const Eigen::Vector2f& centre) {
  CutLargePatch(plane, centre.x(), centre.y(), patch_);
  const PatchGeometry& geometry = Geometry();
  Eigen::Map<PatchArray> value(patch_.value.data());
  Eigen::Map<PatchArray> dx(patch_.dx.data());
  Eigen::Map<PatchArray> dy(patch_.dy.data());
  value -= (geometry.weights * value).sum();
  energy_ = std::max((geometry.weights * value.square()).sum(), 1e-2F);

  const std::array<PatchArray, 6> gradients{
      dx, dy, dx * geometry.u, dx * geometry.v, dy * geometry.u, dy * geometry.v};
  Eigen::Matrix<float, 6, 6> hessian;
  for (int j = 0; j < 6; ++j) {
    const PatchArray weighted = geometry.weights * gradients[j];
    gradient_mean_[j] = weighted.sum();
    gradient_along_value_[j] = (weighted * value).sum() / energy_;
    for (int i = j; i < 6; ++i) hessian(i, j) = hessian(j, i) = (weighted * gradients[i]).sum();
  }
  // As in ShiftTemplate, gain and offset are projected out.
  hessian -= gradient_mean_ * gradient_mean_.transpose() +
             energy_ * gradient_along_value_ * gradient_along_value_.transpose();
  hessian.diagonal().array() += 1e-3F;
  shape_stiffness_ = kShapeStiffnessPx2 * 0.5F * (hessian(0, 0) + hessian(1, 1));
  hessian.diagonal().tail<4>().array() += shape_stiffness_;
  inverse_hessian_ = Inverse<6>(hessian.cast<double>()).cast<float>();
  value *= geometry.weights;
  dx *= geometry.weights;
  dy *= geometry.weights;
}

std::optional<float> AffineTemplate::Align(const kernels::Plane& plane,
                                           Placement& placement) const {
  Eigen::Vector4f shape_change = Eigen::Vector4f::Zero();
  float similarity = 0;
  for (int i = 0; i < kMaxAffineIterations; ++i) {
    if (!Fits(plane, placement)) return std::nullopt;
    const Eigen::Matrix2f& shape = placement.shape;
    const kernels::WarpedSums sums =
        CorrelateWarped(patch_, Geometry().weights.data(), plane,
                        {placement.centre.x(), placement.centre.y(), shape(0, 0), shape(0, 1),
                         shape(1, 0), shape(1, 1)});
    const kernels::PatchSums& plain = sums.plain;
    const float gain = std::sqrt(std::max(plain.ii - plain.i * plain.i, 1e-2F) / energy_);
    similarity = plain.i_value / (gain * energy_);

    Parameters pull;
    pull << plain.i_dx, plain.i_dy, sums.i_dx_u, sums.i_dx_v, sums.i_dy_u, sums.i_dy_v;
    pull = (pull - plain.i * gradient_mean_ - plain.i_value * gradient_along_value_) / gain;
    pull.tail<4>() -= shape_stiffness_ * shape_change;
    const Parameters step = inverse_hessian_ * pull;
    shape_change += step.tail<4>();

    Eigen::Matrix2f step_shape;
    step_shape << 1 + step[2], step[3], step[4], 1 + step[5];
    placement.shape = shape * step_shape.inverse();
    placement.centre -= placement.shape * step.head<2>();
    if (step.head<2>().squaredNorm() < kAffineTolerancePx * kAffineTolerancePx) break;
  }
  if (!Fits(plane, placement)) return std::nullopt;
  return similarity;
}

}  // namespace rivio
