#include "estimator/filter/divergence.h"

#include <fmt/core.h>

#include "common/time.h"
#include "estimator/imu/propagation.h"

namespace rivio {
namespace {

constexpr double kMaxSpeedMps = 150;
constexpr double kMaxSpeedSigmaMps = 10;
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
  RequireAtMost(nav.gyro_bias_radps.norm(), kMaxGyroBiasRadps, "gyroscope bias", "rad/s");
  RequireAtMost(nav.accel_bias_mps2.norm(), kMaxAccelBiasMps2, "accelerometer bias", "m/s^2");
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
