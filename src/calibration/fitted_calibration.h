#pragma once

#include <functional>

#include "calibration/rig_fit.h"
#include "dataset/raw_recording.h"

// From what the batch model holds, which is relative to a given calibration, to a whole one.
namespace rivio {

inline Calibration WithRig(Calibration calibration, const Rig& rig) {
  calibration.rig.cameras = rig.cameras;
  return calibration;
}

/// `knots` are on top of the calibration's own clock. Beyond them, their mean drift goes on.
Calibration WithClock(Calibration calibration, const batch::ClockKnots& knots);

/// A lens that departs keeps its family unless another fits far better, or it was only assumed.
Calibration CalibrationOf(const Calibration& given, const RigFit& fit, bool lens_is_assumed);

/// The clock of a whole recording, from fits of one piece after another in which all else is as in
/// `calibration`. Its time grows with the recording's length, and its memory does not.
CameraClock FollowClock(const RawRecording& recording, const Calibration& calibration,
                        const Eigen::Vector3d& gyro_bias_radps, int threads,
                        const std::function<void()>& on_step);

}  // namespace rivio
