#pragma once

#include <array>
#include <optional>

#include "estimator/filter/evidence.h"
#include "estimator/filter/filter_state.h"

namespace rivio {

/// Compares a filter's corrections with the uncertainty that they remove. For a consistent filter
/// they are white and as large as that uncertainty, and so is their sum over any span.
/// Single corrections that are larger show that the IMU's noise densities are understated.
class CorrectionMeter {
 public:
  explicit CorrectionMeter(const EstimatorOptions& options) : adapts_(options.adapt_imu_noise) {}

  /// `assumed`, raised as far as the corrections call for.
  ImuNoise Adapted(ImuNoise assumed) const;

  /// Around the updates of one frame, with its clone in the state.
  void Begin(FilterState& state);
  void End(int64_t t_ns, FilterState& state, FilterEvidence& evidence);

 private:
  struct Span {
    std::optional<int64_t> from_ns;
    Eigen::Vector3d correction = Eigen::Vector3d::Zero();
    double removed_variance = 0;
  };

  std::array<double, kNoiseTerms> Variances(const FilterState& state) const;

  void Adapt(int term, double ratio, FilterEvidence& evidence);

  bool adapts_;
  std::array<double, kNoiseTerms> noise_factors_ = {1, 1, 1, 1};
  std::array<SparseRows, kNoiseTerms> jacobians_;
  std::array<double, kNoiseTerms> prior_variances_{};
  Eigen::Matrix3d prior_R_old_new_;
  std::array<Span, kNoiseTerms> spans_;
};

}  // namespace rivio
