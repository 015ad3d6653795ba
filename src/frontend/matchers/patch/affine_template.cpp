#include "frontend/matchers/patch/affine_template.h"

#include <Eigen/LU>
#include <cmath>

#include "geometry/linear_solvers.h"

namespace rivio {
namespace {

using kernels::LargePatch;
using PatchArray = Eigen::Array<float, LargePatch::kArea, 1>;

constexpr int kMaxAffineIterations = 5;
/// Of the last step. What that leaves leans towards the prediction, and biases a slow camera's
/// scale.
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
  kernels::WordPlane whole_weights;
  float weight_unit;  ///< What kernels::kUnitWeight stands for.
};

using WordArray = Eigen::Array<int16_t, LargePatch::kArea, 1>;

/// With a sum for each column, as the additions of a single sum would wait for each other.
float Dot(const PatchArray& a, const PatchArray& b) {
  constexpr int kSide = LargePatch::kSize;
  Eigen::Array<float, kSide, 1> sums = decltype(sums)::Zero();
  for (int at = 0; at < LargePatch::kArea; at += kSide)
    sums += a.segment<kSide>(at) * b.segment<kSide>(at);
  return sums.sum();
}

/// Rounds `plane` as finely as the kernel's sums allow, and returns the step.
float Quantise(const PatchArray& plane, kernels::WordPlane& words) {
  const float step = std::max({plane.abs().sum() / (kernels::kLargestWordSum - LargePatch::kArea),
                               plane.abs().maxCoeff() / (INT16_MAX - 1), 1e-12F});
  // Conversion cuts towards zero, so it is done above zero.
  constexpr int kLift = 1 << 15;
  const Eigen::Array<int, LargePatch::kArea, 1> lifted =
      (plane * (1 / step) + (kLift + 0.5F)).cast<int>();
  for (int i = 0; i < LargePatch::kArea; ++i) words[i] = static_cast<int16_t>(lifted[i] - kLift);
  return step;
}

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
    made.weights = (kernels::kUnitWeight * made.weights).round();
    WordArray::Map(made.whole_weights.data()) = made.weights.cast<int16_t>();
    made.weight_unit = kernels::kUnitWeight / made.weights.sum();
    made.weights /= made.weights.sum();
    return made;
  }();
  return geometry;
}

inline bool Fits(const kernels::Plane& plane, const Placement& placement) {
  const Eigen::Matrix2f& shape = placement.shape;
  const auto fits = [&](int axis, int size_px) {
    const float reach =
        LargePatch::kHalf * (std::abs(shape(axis, 0)) + std::abs(shape(axis, 1))) - kMaxOverhangPx;
    return placement.centre[axis] - reach > -1 &&
           placement.centre[axis] + reach < static_cast<float>(size_px);
  };
  return fits(0, plane.width) && fits(1, plane.height);
}

}  // namespace

void AffineTemplate::Cut(const kernels::Plane& plane, const Eigen::Vector2f& centre) {
  LargePatch patch;
  CutLargePatch(plane, centre.x(), centre.y(), patch);
  const PatchGeometry& geometry = Geometry();
  PatchArray value = PatchArray::Map(patch.value.data());
  value -= Dot(geometry.weights, value);
  const PatchArray weighted_value = geometry.weights * value;
  energy_ = std::max(Dot(weighted_value, value), 1e-2F);

  const Eigen::Map<PatchArray> dx(patch.dx.data());
  const Eigen::Map<PatchArray> dy(patch.dy.data());
  const std::array<PatchArray, 6> gradients{
      dx, dy, dx * geometry.u, dx * geometry.v, dy * geometry.u, dy * geometry.v};
  Eigen::Matrix<float, 6, 6> hessian;
  for (int j = 0; j < 6; ++j) {
    const PatchArray weighted = geometry.weights * gradients[j];
    gradient_mean_[j] = Dot(geometry.weights, gradients[j]);
    gradient_along_value_[j] = Dot(weighted, value) / energy_;
    for (int i = j; i < 6; ++i) hessian(i, j) = hessian(j, i) = Dot(weighted, gradients[i]);
  }
  // As in ShiftTemplate, gain and offset are projected out.
  hessian -= gradient_mean_ * gradient_mean_.transpose() +
             energy_ * gradient_along_value_ * gradient_along_value_.transpose();
  hessian.diagonal().array() += 1e-3F;
  shape_stiffness_ = kShapeStiffnessPx2 * 0.5F * (hessian(0, 0) + hessian(1, 1));
  hessian.diagonal().tail<4>().array() += shape_stiffness_;
  inverse_hessian_ = InversePositiveDefinite(hessian.cast<double>()).cast<float>();
  value_step_ = Quantise(weighted_value, patch_.value);
  const float dx_step = Quantise(geometry.weights * dx, patch_.dx);
  const float dy_step = Quantise(geometry.weights * dy, patch_.dy);
  gradient_steps_ << dx_step, dy_step, dx_step, dx_step, dy_step, dy_step;
}

std::optional<float> AffineTemplate::Align(const kernels::Plane& plane,
                                           Placement& placement) const {
  // All templates together outgrow the nearer caches. This one arrives while the image is sampled.
  constexpr size_t kCacheLineBytes = 64;
  for (size_t at = 0; at < sizeof(*this); at += kCacheLineBytes)
    __builtin_prefetch(reinterpret_cast<const char*>(this) + at);
  const PatchGeometry& geometry = Geometry();
  Eigen::Vector4f shape_change = Eigen::Vector4f::Zero();
  float similarity = 0;
  for (int i = 0; i < kMaxAffineIterations; ++i) {
    if (!Fits(plane, placement)) return std::nullopt;
    const Eigen::Matrix2f& shape = placement.shape;
    kernels::WordPlane samples;
    kernels::SampleWarped(plane,
                          {placement.centre.x(), placement.centre.y(), shape(0, 0), shape(0, 1),
                           shape(1, 0), shape(1, 1)},
                          samples);
    const kernels::WarpedSums sums = CorrelateSamples(patch_, geometry.whole_weights, samples);
    const float mean = geometry.weight_unit * sums.plain.i;
    const float covariance = value_step_ * sums.plain.i_value;
    const float per_gain =
        std::sqrt(energy_ / std::max(geometry.weight_unit * sums.plain.ii - mean * mean, 1e-2F));
    similarity = covariance * per_gain / energy_;

    Parameters pull(sums.plain.i_dx, sums.plain.i_dy, sums.i_dx_u, sums.i_dx_v, sums.i_dy_u,
                    sums.i_dy_v);
    pull = per_gain * (pull.cwiseProduct(gradient_steps_) - mean * gradient_mean_ -
                       covariance * gradient_along_value_);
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
