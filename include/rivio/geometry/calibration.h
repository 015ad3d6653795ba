#pragma once

#include <Eigen/Core>
#include <cstdint>
#include <vector>

#include "rivio/geometry/measurements.h"
#include "rivio/geometry/rig.h"

namespace rivio {

/// What undoes an IMU's scale and axis errors, and the gyroscope's response to acceleration.
struct ImuIntrinsics {
  Eigen::Matrix3d gyro_correction = Eigen::Matrix3d::Identity();
  Eigen::Matrix3d accel_correction = Eigen::Matrix3d::Identity();
  /// What the gyroscope reads for each m/s^2 of true specific force.
  Eigen::Matrix3d g_sensitivity = Eigen::Matrix3d::Zero();

  bool operator==(const ImuIntrinsics&) const = default;
  bool IsIdeal() const { return *this == ImuIntrinsics(); }

  void Correct(ImuSample& sample) const;
};

/// How the first camera's stamps map to the IMU's clock: t_imu = t_camera + the offset then.
struct CameraClock {
  struct Knot {
    int64_t camera_ns = 0;
    int64_t further_offset_ns = 0;
  };

  int64_t offset_ns = 0;
  /// What adds to the offset, in time order. It is linear between the knots and held beyond them,
  /// so two knots are a drift, and more follow a wander. It changes far more slowly than time.
  std::vector<Knot> wander = {};

  int64_t ToImu(int64_t camera_ns) const;
  /// The inverse, to within a nanosecond.
  int64_t ToCamera(int64_t imu_ns) const;
};

/// All that turns a recording, as it was recorded, into measurements of one rigid body on one
/// clock.
struct Calibration {
  Rig rig;  ///< Lenses, extrinsics, readout times and the IMU's noise.
  CameraClock clock = {};
  ImuIntrinsics imu_intrinsics = {};
  bool images_are_mirrored = false;  ///< Left and right are exchanged again as they are read.
};

}  // namespace rivio
