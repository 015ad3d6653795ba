#include "estimator/filter/correction_meter.h"

#include <algorithm>
#include <cmath>

namespace rivio {
namespace {

/// Long enough for the corrections of one mistake to add up, and those of noise to cancel.
constexpr std::array<int64_t, kNoiseTerms> kCorrectionSpansNs = {500'000'000, 3'000'000'000,
                                                                 500'000'000, 3'000'000'000};
/// The most by which each noise figure is raised. Scale rests on the accelerometer alone.
constexpr std::array<double, kNoiseTerms> kLargestNoiseFactors = {20, 1, 5, 1};
/// One knock should not speak for a whole recording.
constexpr double kCorrectionRatioCap = 50;

Eigen::Matrix3d WindowRotation(const FilterState& state) {
  return state.clone(state.window().front()).T_w_i.R.transpose() * state.nav().T_w_i.R;
}

}  // namespace

std::array<double, kNoiseTerms> CorrectionMeter::Variances(const FilterState& state) const {
  std::array<double, kNoiseTerms> variances{};
  for (int term = 0; term < kNoiseTerms; ++term) {
    Eigen::Matrix3d covariance = Eigen::Matrix3d::Zero();
    state.covariance().AddCross(jacobians_[term], jacobians_[term], covariance);
    variances[term] = covariance.trace();
  }
  return variances;
}

ImuNoise CorrectionMeter::Adapted(ImuNoise assumed) const {
  for (int term = 0; term < kNoiseTerms; ++term)
    assumed.*kNoiseFigures[term] *= noise_factors_[term];
  return assumed;
}

/// Stochastic approximation: the factor settles where the mean ratio is as aimed.
void CorrectionMeter::Adapt(int term, double ratio, FilterEvidence& evidence) {
  // Tracks that drift give ratios of up to one by themselves. More IMU noise does not lower those,
  // so an aim of one would raise it without end.
  constexpr double kAimedRatio = 1.5;
  constexpr double kLargestRatio = 20;
  constexpr double kGain = 0.02;
  ratio = std::min(ratio, kLargestRatio);
  if (term == kAccelDensity) evidence.accel_noisiness.Add(ratio);
  if (!adapts_) return;
  double& factor = noise_factors_[term];
  factor = std::clamp(factor * std::exp(kGain * (ratio / kAimedRatio - 1)), 1.0,
                      kLargestNoiseFactors[term]);
}

void CorrectionMeter::Begin(FilterState& state) {
  for (SparseRows& jacobian : jacobians_) jacobian.Reset(3);
  const auto world_rotation = [&](const Pose& T_w_i) -> Eigen::Matrix3d {
    return state.model().ToWorldError({T_w_i}).topLeftCorner<3, 3>();
  };
  const int oldest = state.window().front();
  jacobians_[kGyroDensity].Add(kRotationError, world_rotation(state.nav().T_w_i));
  jacobians_[kGyroDensity].Add(state.layout().OfClone(oldest),
                               -world_rotation(state.clone(oldest).T_w_i));
  const Matrix6d biases = state.model().BiasesToWorldError(state.nav());
  jacobians_[kGyroWalk].Add(kGyroBiasError, biases.topRows<3>());
  jacobians_[kAccelDensity].Add(0, state.BodyVelocityJacobian());
  jacobians_[kAccelWalk].Add(kGyroBiasError, biases.bottomRows<3>());
  prior_variances_ = Variances(state);
  prior_R_old_new_ = WindowRotation(state);
  state.TakeCorrection();
}

void CorrectionMeter::End(int64_t t_ns, FilterState& state, FilterEvidence& evidence) {
  const Vector15d error = state.TakeCorrection();
  const Vector6d biases = state.model().BiasesToWorldError(state.nav()) * error.tail<6>();
  const std::array<double, kNoiseTerms> variances = Variances(state);
  const std::array<Eigen::Vector3d, kNoiseTerms> corrections = {
      LogSo3(prior_R_old_new_.transpose() * WindowRotation(state)), biases.head<3>(),
      state.BodyVelocityJacobian().lazyProduct(error.head<9>()), biases.tail<3>()};
  for (int term = 0; term < kNoiseTerms; ++term) {
    const double removed_variance = prior_variances_[term] - variances[term];
    if (removed_variance > 0)
      Adapt(term, corrections[term].squaredNorm() / removed_variance, evidence);
    Span& span = spans_[term];
    if (!span.from_ns) span.from_ns = t_ns;
    span.correction += corrections[term];
    span.removed_variance += removed_variance;
    if (t_ns - *span.from_ns < kCorrectionSpansNs[term] || !(span.removed_variance > 0)) continue;
    evidence.corrections[term].Add(
        std::min(span.correction.squaredNorm() / span.removed_variance, kCorrectionRatioCap));
    span = {t_ns};
  }
}

}  // namespace rivio
