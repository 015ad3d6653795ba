#pragma once

#include <cstdint>

#include "rivio/estimator/error_model.h"

namespace rivio {

/// Where a filter begins. Every filter of a comparison gets the same one.
struct FilterStart {
  int64_t t_ns = 0;
  NavState state;
  Matrix15d covariance = Matrix15d::Zero();  ///< Of the world error; see ErrorModel.
};

/// Standard deviations on each axis. The defaults suit a state that is known exactly.
struct StateSigmas {
  double rotation_rad = 1e-5;
  double position_m = 1e-5;
  double velocity_mps = 1e-5;
  double gyro_bias_radps = 1e-6;
  double accel_bias_mps2 = 1e-5;
};

FilterStart StartAt(int64_t t_ns, const NavState& state, const StateSigmas& sigmas = {});

/// How the world error moves under a yaw about the origin (first column) and a translation.
Eigen::Matrix<double, kNavErrorSize, 4> UnobservableDirections(const NavState& state);

/// The deterministic unobservable transformation. `T_new_w` must rotate about z only.
FilterStart Transformed(const Pose& T_new_w, FilterStart start);

/// The stochastic identity transformation: the same state, less sure of its yaw and position.
FilterStart WithUnobservableUncertainty(FilterStart start, double yaw_sigma_rad,
                                        double position_sigma_m);

}  // namespace rivio
