#pragma once

#include <memory>
#include <vector>

#include "rivio/geometry/camera.h"
#include "rivio/geometry/image.h"
#include "rivio/geometry/pose.h"

namespace rivio {

/// Continuous-time densities. The defaults suit a consumer-grade MEMS unit.
struct ImuNoise {
  double gyro_density = 2e-4;   ///< rad/s/sqrt(Hz)
  double gyro_walk = 2e-5;      ///< rad/s^2/sqrt(Hz)
  double accel_density = 2e-3;  ///< m/s^2/sqrt(Hz)
  double accel_walk = 2e-3;     ///< m/s^3/sqrt(Hz)

  bool operator==(const ImuNoise&) const = default;
};

struct RigCamera {
  Camera model;
  Pose T_i_c;
  /// This camera's middle row is exposed this long after the frame's stamp. Zero for the first.
  double time_offset_s = 0;
  /// From the exposure of the top row to that of the bottom row. Zero for a global shutter.
  double readout_s = 0;
  /// If set, it has the camera's size, and features are used only where it is not black.
  std::shared_ptr<const GreyImage> mask = nullptr;

  /// How long after the frame's stamp a row is exposed.
  double RowDelayS(double v_px) const {
    return time_offset_s + readout_s * ((v_px + 0.5) / model.height - 0.5);
  }
};

/// An IMU with one or two cameras. `Observation::camera` is an index into `cameras`.
struct Rig {
  std::vector<RigCamera> cameras;
  ImuNoise imu_noise;
};

}  // namespace rivio
