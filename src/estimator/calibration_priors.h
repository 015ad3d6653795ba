#pragma once

#include <vector>

#include "rivio/estimator/options.h"
#include "rivio/geometry/rig.h"

namespace rivio {

/// Only the gyroscope tells a turn from a bent image, and a lever arm shows only in turns. With a
/// noisier one than this, a filter's estimates of both drift away, so it holds them as given.
inline constexpr double kMaxCalibrationGyroDensity = 1e-3;

/// The sigmas with which every estimator refines the prepared calibration. Zero holds a value.
struct CalibrationPriors {
  CalibrationPriors(const EstimatorOptions& options, const Rig& rig);

  struct OfCamera {
    double pinhole_focals = 0;  ///< Of focal lengths and principal point, in focal lengths.
    Eigen::Vector4d distortion = Eigen::Vector4d::Zero();
    double readout_s = 0;
  };

  std::vector<OfCamera> cameras;
  double time_offset_s = 0;
  /// Of the first camera on the IMU.
  double rotation_rad = 0;
  double position_m = 0;
  /// Of the second camera. Those of a stereo pair are against its first camera.
  double second_rotation_rad = 0;
  double second_position_m = 0;
};

}  // namespace rivio
