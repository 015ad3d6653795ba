#pragma once

#include "rivio/common/setting_visitor.h"

namespace rivio {

/// The default profile. VisitSettings says what each field means.
struct EstimatorOptions {
  int window_poses = 10;
  int min_sightings = 3;
  int keyframe_interval = 1;
  int max_landmarks = 50;
  int max_ekf_landmarks = 50;
  double pixel_sigma_px = 1.0;
  double imu_noise_scale = 1.0;
  double imu_walk_scale = 1.0;

  bool standstill = true;
  bool calibrate_extrinsics = true;
  bool calibrate_time_offset = true;
  bool calibrate_intrinsics = false;

  bool moving_start = true;
};

/// The paper's algorithm, with none of the later additions.
EstimatorOptions PaperEstimatorOptions();

/// For data whose noise figures are exact, as in simulation: takes `pixel_sigma_px` and the rig's
/// IMU noise at their word, where the defaults allow for what real sensors add.
EstimatorOptions WithExactNoise(EstimatorOptions options, double pixel_sigma_px);

void VisitSettings(EstimatorOptions& options, SettingVisitor& visitor);

}  // namespace rivio
