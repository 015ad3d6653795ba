#pragma once

#include <cstdint>
#include <vector>

#include "rivio/estimator/error_model.h"

namespace rivio {

/// A feature of the first frame whose depth a look ahead has found.
struct StartPoint {
  int64_t track_id = 0;
  Eigen::Vector3d point_i_m = Eigen::Vector3d::Zero();  ///< In the IMU's frame at the start.
  double sigma_px = 1;                                  ///< Of its observations.
};

/// Where a filter begins. Every filter of a comparison gets the same one.
struct FilterStart {
  int64_t t_ns = 0;
  NavState state;
  Matrix15d covariance = Matrix15d::Zero();  ///< Of the world error; see ErrorModel.
  /// They hold the scale, which a slow vehicle's velocity would not. They become landmarks.
  std::vector<StartPoint> points = {};
  double point_scale_sigma = 0;  ///< The share by which all their depths may be off together.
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
