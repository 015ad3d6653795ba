#include "estimator/filter/state_limits.h"

#include <fmt/core.h>

#include "common/time.h"
#include "estimator/imu/propagation.h"

namespace rivio {
namespace {

/// A filter whose state passes any of these has diverged.
struct PossibleState {
  double max_speed_mps = 150;
  double max_speed_sigma_mps = 10;
  /// At the start. From there a bias may walk by so many of the sigmas that its noise figure
  /// states.
  double max_walk_sigmas = 6;
  double max_gyro_bias_radps = 0.5;
  double max_accel_bias_mps2 = 5;
};
constexpr PossibleState kPossible;

void RequireAtMost(double value, double limit, std::string_view what, std::string_view unit) {
  if (!(value <= limit)) {
    throw FilterDiverged(fmt::format("its {} reached {:.3g} {}", what, value, unit));
  }
}

}  // namespace

void StateLimits::Check(int64_t t_ns, const FilterState& state) const {
  const NavState& nav = state.nav();
  const double speed_sigma_mps = state.SpeedSigmaMps();
  if (!nav.T_w_i.p.allFinite() || !nav.T_w_i.R.allFinite() || !std::isfinite(speed_sigma_mps)) {
    throw FilterDiverged("its state is no longer finite");
  }
  RequireAtMost(nav.v_w_mps.norm(), kPossible.max_speed_mps, "speed", "m/s");
  RequireAtMost(speed_sigma_mps, kPossible.max_speed_sigma_mps,
                "uncertainty in speed, for want of usable features,", "m/s");
  const double walk_sqrt_s =
      kPossible.max_walk_sigmas * std::sqrt(std::max(ToSeconds(t_ns - start_ns_), 0.0));
  RequireAtMost(nav.gyro_bias_radps.norm(),
                kPossible.max_gyro_bias_radps + noise_.gyro_walk * walk_sqrt_s, "gyroscope bias",
                "rad/s");
  RequireAtMost(nav.accel_bias_mps2.norm(),
                kPossible.max_accel_bias_mps2 + noise_.accel_walk * walk_sqrt_s,
                "accelerometer bias", "m/s^2");
  RequireAtMost(std::abs(state.time_offset_s()), ToSeconds(Filter::kImuLeadNs - kGyroSmoothingNs),
                "time offset", "s");
}

}  // namespace rivio
