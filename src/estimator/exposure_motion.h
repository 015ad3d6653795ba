#pragma once

#include <array>
#include <span>

#include "rivio/estimator/error_model.h"
#include "rivio/geometry/rig.h"
#include "rivio/geometry/so3.h"

namespace rivio {

/// How the IMU moves, in its own frame, while a frame's rows are exposed.
struct ExposureMotion {
  /// The mean rates before and after the frame's instant.
  std::array<Eigen::Vector3d, 2> rates_radps{Eigen::Vector3d::Zero(), Eigen::Vector3d::Zero()};
  Eigen::Vector3d v_i_mps = Eigen::Vector3d::Zero();

  const Eigen::Vector3d& RateOver(double delay_s) const { return rates_radps[delay_s > 0 ? 1 : 0]; }
  /// From the IMU after the delay to the IMU at the instant.
  Pose Over(double delay_s) const {
    return {ExpSo3(delay_s * RateOver(delay_s)), delay_s * v_i_mps};
  }
};

/// How far from a frame's instant most of the rig's rows are exposed.
double ExposureReachS(const Rig& rig);

/// Around `t_ns`, at which the IMU has `state`. Each rate is the mean over `span_s`.
ExposureMotion MeasureExposureMotion(std::span<const ImuSample> imu, int64_t t_ns, double span_s,
                                     const NavState& state);

}  // namespace rivio
