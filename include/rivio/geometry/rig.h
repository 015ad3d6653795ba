#pragma once

#include <vector>

#include "rivio/geometry/camera.h"
#include "rivio/geometry/pose.h"

namespace rivio {

/// Continuous-time densities. The defaults suit a consumer-grade MEMS unit.
struct ImuNoise {
  double gyro_density = 2e-4;   ///< rad/s/sqrt(Hz)
  double gyro_walk = 2e-5;      ///< rad/s^2/sqrt(Hz)
  double accel_density = 2e-3;  ///< m/s^2/sqrt(Hz)
  double accel_walk = 2e-3;     ///< m/s^3/sqrt(Hz)
};

struct MountedCamera {
  Camera model;
  Pose T_i_c;
};

/// An IMU with one or two cameras. `Observation::camera` is an index into `cameras`.
struct Rig {
  std::vector<MountedCamera> cameras;
  ImuNoise imu_noise;
};

}  // namespace rivio
