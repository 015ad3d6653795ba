#pragma once

#include <Eigen/Core>

#include "rivio/geometry/measurements.h"

namespace rivio::dataset {

/// What undoes an IMU's scale and axis errors, and the gyroscope's response to acceleration.
struct ImuIntrinsics {
  Eigen::Matrix3d gyro_correction = Eigen::Matrix3d::Identity();
  Eigen::Matrix3d accel_correction = Eigen::Matrix3d::Identity();
  /// What the gyroscope reads for each m/s^2 of true specific force.
  Eigen::Matrix3d g_sensitivity = Eigen::Matrix3d::Zero();

  bool operator==(const ImuIntrinsics&) const = default;
  bool IsIdeal() const { return *this == ImuIntrinsics(); }

  void Correct(ImuSample& sample) const {
    sample.accel_mps2 = accel_correction * sample.accel_mps2;
    sample.gyro_radps -= Eigen::Vector3d(g_sensitivity * sample.accel_mps2);
    sample.gyro_radps = gyro_correction * sample.gyro_radps;
  }
};

}  // namespace rivio::dataset
