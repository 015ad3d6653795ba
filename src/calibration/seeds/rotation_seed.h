#pragma once

#include "calibration/rig_fit.h"
#include "calibration/rotation_check.h"

namespace rivio {

/// The first camera's turns in each stretch, as that lens shows them.
std::vector<std::vector<ImageTurn>> TurnsOf(const StretchTracks& tracks, const Camera& model);

/// The first seed: what the images' rotation and the gyroscope show by themselves.
struct RotationSeed {
  RigGuess guess;
  RotationFit fit;  ///< Of all stretches, with the guess's lens.
  /// Set if the opposites of the images' turns fit far better, to the rotation with which they do.
  std::optional<Eigen::Matrix3d> left_handed_R_i_c;
};

/// The tracks need owe nothing to `rig`. The guess keeps what they do not clearly contradict,
/// unless that is only assumed.
RotationSeed SeedByRotation(const StretchTracks& tracks, std::span<const ImuSample> imu,
                            const Rig& rig, bool extrinsics_are_assumed);

}  // namespace rivio
