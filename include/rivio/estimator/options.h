#pragma once

#include <string>

#include "rivio/common/setting_visitor.h"
#include "rivio/geometry/rig.h"

namespace rivio {

/// The default profile. VisitSettings says what each field means.
struct EstimatorOptions {
  int window_poses = 10;
  int min_sightings = 3;
  int keyframe_interval = 1;
  double keyframe_parallax_px = 7;
  int max_landmarks = 50;
  int max_ekf_landmarks = 50;
  double pixel_sigma_px = 1.5;
  bool track_weights = true;
  double max_track_sigma_px = 1.5;
  double gate_probability = 0.99;
  double gyro_noise_scale = 1;
  double gyro_turn_noise = 4e-4;
  double accel_noise_scale = 7;
  double gyro_walk_scale = 1;
  double accel_walk_scale = 1;

  bool standstill = true;
  bool calibrate_extrinsics = true;
  bool calibrate_time_offset = true;
  bool calibrate_distortion = true;
  bool calibrate_intrinsics = false;
  double extrinsic_sigma_deg = 0.5;
  double extrinsic_sigma_m = 0.01;
  double time_offset_sigma_s = 0.01;

  bool moving_start = true;
  double max_accel_allowance = 0.012;
  double accel_turn_walk = 0.06;
  int update_iterations = 3;
  bool jolts = true;
  bool distant_points = true;
  double track_persistence = 9;
  double track_drift = 1;
  bool follow_camera = true;
  bool calibrate_readout = true;
  double readout_sigma_s = 0.003;
  double max_look_ahead_s = 120;
  bool recover = true;

  bool smoother_loops = true;
  double smoother_keyframe_interval_s = 0.35;
  int smoother_max_observations = 3'000'000;

  bool online = false;

  double track_correlation = 0.02;
  bool adapt_imu_noise = true;
  bool anchor_ekf_landmarks = true;
  std::string preparing_filter = "ri-msckf";
};

/// The paper's algorithm, with none of the later additions.
EstimatorOptions PaperEstimatorOptions();

/// For data whose noise figures are exact, as in simulation: takes `pixel_sigma_px` and the rig's
/// IMU noise at their word, where the defaults allow for what real sensors add.
EstimatorOptions WithExactNoise(EstimatorOptions options, double pixel_sigma_px);

/// The noise that filters reckon with. Stated figures come from a sensor at rest on a bench, and
/// leave out vibration, scale errors and warming up.
ImuNoise AssumedImuNoise(const ImuNoise& stated, const EstimatorOptions& options);

/// Throws InputError if settings contradict each other.
void CheckOptions(const EstimatorOptions& options);

void VisitSettings(EstimatorOptions& options, SettingVisitor& visitor);

}  // namespace rivio
