#include "rivio/estimator/options.h"

#include <fmt/core.h>
#include <algorithm>
#include <array>

#include "rivio/common/error.h"

namespace rivio {

EstimatorOptions PaperEstimatorOptions() {
  // Every field is named, so that the profile stays the same when the defaults change.
  return {.window_poses = 10,
          .min_sightings = 5,
          .keyframe_interval = 1,
          .keyframe_parallax_px = 0,
          .max_landmarks = 0,
          .max_ekf_landmarks = 50,
          .pixel_sigma_px = 1.5,
          .track_weights = false,
          .max_track_sigma_px = 1.5,
          .gate_probability = 0.99,
          .gyro_noise_scale = 1,
          .gyro_turn_noise = 0,
          .accel_noise_scale = 1,
          .gyro_walk_scale = 1,
          .accel_walk_scale = 1,
          .standstill = false,
          .calibrate_extrinsics = false,
          .calibrate_time_offset = false,
          .calibrate_distortion = false,
          .calibrate_intrinsics = false,
          .moving_start = false,
          .max_accel_allowance = 1000,
          .accel_turn_walk = 0,
          .update_iterations = 1,
          .jolts = false,
          .distant_points = false,
          .track_persistence = 1,
          .track_drift = 0,
          .follow_camera = false,
          .calibrate_readout = false,
          .recover = false,
          .track_correlation = 0,
          .adapt_imu_noise = false,
          .anchor_ekf_landmarks = false};
}

EstimatorOptions WithExactNoise(EstimatorOptions options, double pixel_sigma_px) {
  options.pixel_sigma_px = pixel_sigma_px;
  // As on real data, the limit lies far enough above the typical track to leave the weights free.
  options.max_track_sigma_px = 5 * pixel_sigma_px;
  options.gyro_noise_scale = options.accel_noise_scale = 1;
  options.gyro_walk_scale = options.accel_walk_scale = 1;
  options.gyro_turn_noise = options.accel_turn_walk = 0;
  options.track_persistence = 1;
  options.track_drift = options.track_correlation = 0;
  options.adapt_imu_noise = false;
  options.follow_camera = false;
  return options;
}

ImuNoise AssumedImuNoise(const ImuNoise& stated, const EstimatorOptions& options) {
  return {options.gyro_noise_scale * stated.gyro_density,
          options.gyro_walk_scale * stated.gyro_walk,
          std::min(options.accel_noise_scale * stated.accel_density,
                   stated.accel_density + options.max_accel_allowance),
          options.accel_walk_scale * stated.accel_walk};
}

void CheckOptions(const EstimatorOptions& options) {
  if (options.min_sightings < 2 || options.min_sightings > options.window_poses) {
    throw InputError(fmt::format(
        "filter.min_sightings is {}, but must be from 2 to filter.window_poses, which is {}",
        options.min_sightings, options.window_poses));
  }
}

void VisitSettings(EstimatorOptions& options, SettingVisitor& visitor) {
  visitor.Flag("online", options.online,
               "Let no pose use data from over 0.14 s after it: no survey, and a short start");
  visitor.Integer("filter.window_poses", options.window_poses, 2, 100,
                  "Most past poses in the state");
  visitor.Integer("filter.min_sightings", options.min_sightings, 2, 100,
                  "Fewest poses that must see a feature before it is used");
  visitor.Integer("filter.keyframe_interval", options.keyframe_interval, 1, 100,
                  "Fewest frames from one pose of the window to the next");
  visitor.Number("filter.keyframe_parallax_px", options.keyframe_parallax_px, 0, 100,
                 "Parallax that a frame must add to join the window; 0 takes every frame");
  visitor.Integer("filter.max_landmarks", options.max_landmarks, 0, 500,
                  "Most anchored landmarks in the state of an MSCKF");
  visitor.Integer("filter.max_ekf_landmarks", options.max_ekf_landmarks, 1, 500,
                  "Most landmarks in the state of ekf and ri-ekf");
  visitor.Flag("filter.anchor_ekf_landmarks", options.anchor_ekf_landmarks,
               "Let ekf and ri-ekf anchor their landmarks as an MSCKF does, not in the world");
  visitor.Number("filter.pixel_sigma_px", options.pixel_sigma_px, 0.01, 100,
                 "Standard deviation of a feature's position; track weights begin from it");
  visitor.Flag("filter.track_weights", options.track_weights,
               "Weight each track by the noise that its own residual shows");
  visitor.Number("filter.max_track_sigma_px", options.max_track_sigma_px, 0.01, 500,
                 "The most noise that track weights accept, unless filter.pixel_sigma_px is more");
  visitor.Number("filter.gate_probability", options.gate_probability, 0.5, 0.999999,
                 "Share of good measurements that the chi-square gates let through");
  visitor.Number("filter.gyro_noise_scale", options.gyro_noise_scale, 0.01, 1000,
                 "Factor on the gyroscope's stated noise density");
  visitor.Number("filter.gyro_turn_noise", options.gyro_turn_noise, 0, 1,
                 "Gyroscope noise density for each rad/s of turning: its scale and axis errors");
  visitor.Number("filter.accel_noise_scale", options.accel_noise_scale, 0.01, 1000,
                 "Factor on the accelerometer's stated noise density");
  visitor.Number("filter.gyro_walk_scale", options.gyro_walk_scale, 0.01, 1000,
                 "Factor on the gyroscope's stated bias walk");
  visitor.Number("filter.accel_walk_scale", options.accel_walk_scale, 0.01, 1000,
                 "Factor on the accelerometer's stated bias walk");
  visitor.Flag("filter.standstill", options.standstill,
               "Zero-velocity updates while the view stands still");
  visitor.Number(
      "filter.max_accel_allowance", options.max_accel_allowance, 0, 1000,
      "The most that filter.accel_noise_scale adds to the stated density, in m/s^2/sqrt(Hz)");
  visitor.Number("filter.accel_turn_walk", options.accel_turn_walk, 0, 10,
                 "Accelerometer bias walk for each rad/s of turning: its scale and axis errors");
  visitor.Integer("filter.update_iterations", options.update_iterations, 1, 20,
                  "Most linearisations of an MSCKF update whose correction is large");
  visitor.Flag(
      "filter.jolts", options.jolts,
      "When most landmarks miss at once, allow for a jump of the pose that the IMU did not feel");
  visitor.Flag("filter.distant_points", options.distant_points,
               "Let points whose depth is unknown constrain rotation");
  visitor.Number(
      "filter.track_persistence", options.track_persistence, 1, 1000,
      "With track weights, how many observations of a track count as one independent one");
  visitor.Number("filter.track_drift", options.track_drift, 0, 100,
                 "How far a track slides in a second, as a multiple of its noise");
  visitor.Number("filter.track_correlation", options.track_correlation, 0, 1,
                 "The share of a track's variance that it has in common with all others in view");
  visitor.Flag("filter.adapt_imu_noise", options.adapt_imu_noise,
               "Raise the IMU's noise densities while the corrections outgrow the covariance");
  visitor.Flag(
      "filter.follow_camera", options.follow_camera,
      "Take noise in pixels of the working image, and angles in pixels at a focal length of 460");
  visitor.Flag("filter.recover", options.recover,
               "After losing track, start again and join on, instead of ending as diverged");
  visitor.Flag("calibration.extrinsics", options.calibrate_extrinsics,
               "Estimate each camera's pose on the IMU");
  visitor.Flag("calibration.time_offset", options.calibrate_time_offset,
               "Estimate the offset between the clocks of the cameras and the IMU");
  visitor.Flag("calibration.distortion", options.calibrate_distortion,
               "Estimate each lens's distortion, while tracks are precise to 0.3 px");
  visitor.Flag("calibration.intrinsics", options.calibrate_intrinsics,
               "Estimate focal lengths, principal points and distortion, whatever the noise");
  visitor.Flag("calibration.readout", options.calibrate_readout,
               "Estimate the readout time of each camera that has a rolling shutter");
  visitor.Number("calibration.extrinsic_sigma_deg", options.extrinsic_sigma_deg, 1e-4, 30,
                 "How far a camera's given orientation may be off, on each axis");
  visitor.Number("calibration.extrinsic_sigma_m", options.extrinsic_sigma_m, 1e-6, 1,
                 "How far a camera's given position may be off, on each axis");
  visitor.Number("calibration.time_offset_sigma_s", options.time_offset_sigma_s, 1e-6, 0.1,
                 "How far the given time offset may be off");
  visitor.Number("calibration.readout_sigma_s", options.readout_sigma_s, 1e-6, 0.1,
                 "How far a rolling shutter's readout time may be off");
  visitor.Flag("smoother.loops", options.smoother_loops,
               "Look for places that were seen before, and close those loops");
  visitor.Number("smoother.keyframe_interval_s", options.smoother_keyframe_interval_s, 0.04, 2,
                 "Time from one keyframe to the next, unless the view changes sooner");
  visitor.Integer("smoother.max_observations", options.smoother_max_observations, 1, 1'000'000'000,
                  "The smoother's memory, at 1 kB each. A longer recording keeps fewer tracks");
  visitor.Number("init.max_look_ahead_s", options.max_look_ahead_s, 2, 3600,
                 "How far a start in motion may look ahead for the scale to show");
  static constexpr std::array<std::string_view, 2> kPreparingFilters = {"ri-msckf", "msckf"};
  visitor.Choice("init.preparing_filter", options.preparing_filter, kPreparingFilters,
                 "The filter that makes every start in motion");
  visitor.Flag("init.moving_start", options.moving_start,
               "Start in motion when the data does not begin at rest, instead of waiting for rest");
}

}  // namespace rivio
