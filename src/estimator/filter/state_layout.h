#pragma once

#include <array>

#include "estimator/filter/algebra/covariance.h"
#include "rivio/estimator/options.h"
#include "rivio/geometry/measurements.h"

namespace rivio {

/// Where each part of the error vector begins; kAbsent for what is not estimated.
/// The order is IMU state, time offset, cameras, clones, landmarks.
struct StateLayout {
  static constexpr int kAbsent = -1;

  int time_offset = kAbsent;
  std::array<int, kMaxCameras> extrinsics{kAbsent, kAbsent};
  std::array<int, kMaxCameras> intrinsics{kAbsent, kAbsent};  ///< fx, fy, cx, cy.
  std::array<int, kMaxCameras> distortion{kAbsent, kAbsent};
  std::array<int, kMaxCameras> readout{kAbsent, kAbsent};
  int clones = 0;
  int landmarks = 0;

  int OfClone(int slot) const { return clones + 6 * slot; }
  int OfLandmark(size_t index) const { return landmarks + 3 * static_cast<int>(index); }
};

StateLayout MakeLayout(const EstimatorOptions& options, const Rig& rig);

/// The axis, in the IMU frame, about which a turn of one camera of a pair changes all disparities.
Eigen::Vector3d VergenceAxis(const Rig& rig);

/// Gives the calibration its prior. Returns the sigma of a stereo pair's vergence, in radians,
/// which it leaves out; or zero if there is none to estimate.
double SetCalibrationPriors(const StateLayout& layout, const Rig& rig,
                            const EstimatorOptions& options, Covariance& covariance);

}  // namespace rivio
