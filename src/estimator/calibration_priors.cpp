#include "estimator/calibration_priors.h"

#include <algorithm>

#include "geometry/cameras/common_view.h"
#include "geometry/cameras/lens.h"
#include "rivio/geometry/so3.h"

namespace rivio {

CalibrationPriors::CalibrationPriors(const EstimatorOptions& options, const Rig& rig) {
  constexpr double kPinholeSigmaFocals = 0.005;
  constexpr double kUndeclaredReadoutSigmaS = 0.01;  // Rolling shutters take up to about 30 ms.
  constexpr double kPairRotationShare = 0.3;
  for (const RigCamera& camera : rig.cameras) {
    OfCamera& sigmas = cameras.emplace_back();
    if (options.calibrate_intrinsics) sigmas.pinhole_focals = kPinholeSigmaFocals;
    if (options.calibrate_intrinsics || options.calibrate_distortion)
      sigmas.distortion = DistortionPriorSigmas(camera.model);
    if (options.calibrate_readout && camera.readout_s != 0) {
      sigmas.readout_s = options.readout_sigma_s;
    } else if (options.calibrate_readout && options.online) {
      // No survey has looked for a rolling shutter, so any camera may have one.
      sigmas.readout_s = std::max(options.readout_sigma_s, kUndeclaredReadoutSigmaS);
    }
  }
  if (options.calibrate_time_offset) time_offset_s = options.time_offset_sigma_s;
  if (!options.calibrate_extrinsics) return;
  second_rotation_rad = rotation_rad = options.extrinsic_sigma_deg / kDegreesPerRadian;
  second_position_m = position_m = options.extrinsic_sigma_m;
  if (!IsStereoPair(rig)) return;
  // A pair is calibrated against itself far better than against the IMU. Even a tight baseline
  // would in time take on the accelerometer's scale error.
  second_rotation_rad *= kPairRotationShare;
  second_position_m = 0;
}

}  // namespace rivio
