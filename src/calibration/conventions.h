#pragma once

#include "dataset/raw_recording.h"

// Faults that no small change of a parameter mends: signs, axes, units and orders. Each function
// changes the calibration, and notes why.
namespace rivio {

/// `R_i_c` takes the opposites of the images' turns to the gyroscope's. Of the left-handed
/// orderings of the IMU's axes, it takes the one that leaves the given extrinsics nearest.
void MendLeftHandedImu(const Eigen::Matrix3d& R_i_c, Calibration& calibration,
                       CalibrationNotes& notes);

/// `scale` is the gyroscope's rates over the images'. Returns false if it is not that of degrees to
/// radians or the reverse.
bool MendGyroUnit(double scale, Calibration& calibration, CalibrationNotes& notes);

/// For an accelerometer that moves against the images. Mirrored images do the same, and make the
/// camera seem turned by half a turn, so `R_i_c` tells which it is: the orientation that fits.
void MendReversal(const Eigen::Matrix3d& R_i_c, bool extrinsics_are_given, Calibration& calibration,
                  CalibrationNotes& notes);

/// Exchanges the cameras if their images match only that way. Returns whether they match now.
bool MendCameraOrder(const RawRecording& recording, Calibration& calibration,
                     CalibrationNotes& notes);

}  // namespace rivio
