#pragma once

#include "rivio/geometry/pose.h"

namespace rivio {

inline constexpr double kGravityMps2 = 9.81;

/// Gravity in the world frame, whose z axis points up.
inline Eigen::Vector3d Gravity() {
  return {0, 0, -kGravityMps2};
}

/// The state of the IMU (frame i) in the world (frame w).
struct NavState {
  Pose T_w_i;
  Eigen::Vector3d v_w_mps = Eigen::Vector3d::Zero();
  Eigen::Vector3d gyro_bias_radps = Eigen::Vector3d::Zero();
  Eigen::Vector3d accel_bias_mps2 = Eigen::Vector3d::Zero();
};

/// The same physical state, seen from another world frame.
inline NavState Transformed(const Pose& T_new_w, NavState state) {
  state.T_w_i = T_new_w * state.T_w_i;
  state.v_w_mps = T_new_w.R * state.v_w_mps;
  return state;
}

}  // namespace rivio
