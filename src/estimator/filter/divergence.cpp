#include "estimator/filter/divergence.h"

#include <fmt/core.h>

#include "common/time.h"
#include "estimator/imu/propagation.h"

namespace rivio {
namespace {

constexpr double kMaxSpeedMps = 150;
constexpr double kMaxSpeedSigmaMps = 10;
/// At the start. From there a bias may walk by so many of the sigmas that its noise figure states.
constexpr double kMaxWalkSigmas = 6;
constexpr double kMaxGyroBiasRadps = 0.5;
constexpr double kMaxAccelBiasMps2 = 5;

constexpr int64_t kAgreementPeriodNs = 5'000'000'000;
constexpr int64_t kMinRejections = 100;
constexpr int64_t kMaxRejectionsPerAcceptance = 9;

/// About how many observations an MSCKF constraint stands for.
constexpr int64_t kObservationsPerFeature = 10;

void RequireAtMost(double value, double limit, std::string_view what, std::string_view unit) {
  if (!(value <= limit)) {
    throw FilterDiverged(fmt::format("its {} reached {:.3g} {}", what, value, unit));
  }
}

}  // namespace

void DivergenceMonitor::Check(int64_t t_ns, const FilterState& state, const FilterCounts& counts,
                              int landmarks_used) {
  const NavState& nav = state.nav();

  if (!nav.T_w_i.p.allFinite() || !nav.T_w_i.R.allFinite() ||
      !std::isfinite(state.SpeedSigmaMps())) {
    throw FilterDiverged("its state is no longer finite");
  }
  RequireAtMost(nav.v_w_mps.norm(), kMaxSpeedMps, "speed", "m/s");
  RequireAtMost(state.SpeedSigmaMps(), kMaxSpeedSigmaMps,
                "uncertainty in speed, for want of usable features,", "m/s");
  const double walk_sqrt_s = kMaxWalkSigmas * std::sqrt(std::max(ToSeconds(t_ns - start_ns_), 0.0));
  RequireAtMost(nav.gyro_bias_radps.norm(), kMaxGyroBiasRadps + noise_.gyro_walk * walk_sqrt_s,
                "gyroscope bias", "rad/s");
  RequireAtMost(nav.accel_bias_mps2.norm(), kMaxAccelBiasMps2 + noise_.accel_walk * walk_sqrt_s,
                "accelerometer bias", "m/s^2");
  RequireAtMost(std::abs(state.time_offset_s()), ToSeconds(Filter::kImuLeadNs - kGyroSmoothingNs),
                "time offset", "s");
  CheckAgreement(t_ns, counts, landmarks_used);
}

void DivergenceMonitor::CheckAgreement(int64_t t_ns, const FilterCounts& counts,
                                       int landmarks_used) {
  landmark_observations_ += landmarks_used;
  if (!period_start_ns_) period_start_ns_ = t_ns;
  if (t_ns - *period_start_ns_ < kAgreementPeriodNs) return;
  const int64_t rejected = counts.features_rejected - at_period_start_.features_rejected;
  const int64_t used = counts.features_used - at_period_start_.features_used;
  const int64_t accepted = used + landmark_observations_ / kObservationsPerFeature;
  if (rejected >= kMinRejections && rejected > kMaxRejectionsPerAcceptance * accepted) {
    throw FilterDiverged(
        fmt::format("it rejected {} of {} features in {:.0f} s. Is the calibration right?",
                    rejected, rejected + used, ToSeconds(t_ns - *period_start_ns_)));
  }
  period_start_ns_ = t_ns;
  at_period_start_ = counts;
  landmark_observations_ = 0;
}

}  // namespace rivio
