#include "estimator/exposure_motion.h"

#include <algorithm>
#include <cmath>

#include "common/time.h"
#include "geometry/imu_signals.h"

namespace rivio {

double ExposureReachS(const Rig& rig) {
  double reach_s = 0;
  for (const RigCamera& camera : rig.cameras) {
    // Most rows lie well within half of the readout.
    reach_s = std::max(reach_s, std::abs(camera.time_offset_s) + std::abs(camera.readout_s) / 3);
  }
  return reach_s;
}

ExposureMotion MeasureExposureMotion(std::span<const ImuSample> imu, int64_t t_ns, double span_s,
                                     const NavState& state) {
  const int64_t span_ns = ToNanoseconds(span_s);
  const auto rate_from = [&](int64_t from_ns) -> Eigen::Vector3d {
    return LogSo3(IntegrateGyro(imu, from_ns, from_ns + span_ns)) / span_s - state.gyro_bias_radps;
  };
  return {{rate_from(t_ns - span_ns), rate_from(t_ns)}, state.T_w_i.R.transpose() * state.v_w_mps};
}

}  // namespace rivio
