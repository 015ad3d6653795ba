#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "rivio/geometry/rig.h"

namespace rivio {

/// `amplitude * sin(rate * t + phase)`.
struct Wave {
  double amplitude = 0;
  double rate_radps = 0;
  double phase_rad = 0;
};

/// One coordinate of a path: `offset + slope * t` plus the waves.
struct Channel {
  double offset = 0;
  double slope = 0;
  std::vector<Wave> waves;
};

/// The vehicle is at rest from `at_s` for `duration_s`, slowing before and speeding up after.
struct Stop {
  double at_s = 0;
  double duration_s = 0;
  double ramp_s = 2;
};

struct MotionSpec {
  Channel x_m, y_m, z_m;
  Channel yaw_rad, pitch_rad,
      roll_rad;  ///< The IMU is at `Rz(yaw) Ry(pitch) Rx(roll) R_vehicle_i`.
  Eigen::Matrix3d R_vehicle_i = Eigen::Matrix3d::Identity();
  /// A trajectory file to follow instead of the channels. The caller reads it; see Simulator.
  std::filesystem::path file;
  double knot_spacing_s = 0.1;                         ///< Of the spline that is fitted to it.
  std::vector<Stop> stops;                             ///< In time order.
  Eigen::Vector3d offset_m = Eigen::Vector3d::Zero();  ///< Moves the path and the landmarks.
};

enum class LandmarkLayout {
  kCylinder,  ///< On an upright cylinder about the z axis.
  kRoom,      ///< On the walls, floor and ceiling of the room around the path.
};

struct WorldSpec {
  LandmarkLayout layout = LandmarkLayout::kRoom;
  int landmarks = 1000;
  double cylinder_radius_m = 6.5;
  double cylinder_height_m = 4;
  double room_margin_m = 2;  ///< From the path's bounding box to the walls.
};

/// What the rig that filters are told gets wrong, alike for every camera.
struct CalibrationError {
  /// The true extrinsics are `Exp(rotation) R` and `p + position`, both in the IMU frame.
  Eigen::Vector3d rotation_rad = Eigen::Vector3d::Zero();
  Eigen::Vector3d position_m = Eigen::Vector3d::Zero();
  double time_offset_s = 0;  ///< An image is taken at its stamp plus this.
};

/// A simulated experiment. docs/simulation.md describes its file.
struct Scenario {
  static constexpr double kMaxDurationS = 1e5;
  static constexpr int kMaxRuns = 100'000;

  std::string name;
  double duration_s = 0;
  int runs = 50;
  MotionSpec motion;
  WorldSpec world;
  Rig rig;  ///< The true one.
  CalibrationError calibration_error;
  double imu_rate_hz = 200;
  double frame_rate_hz = 20;
  Eigen::Vector3d gyro_bias_radps = Eigen::Vector3d::Zero();  ///< At the start.
  Eigen::Vector3d accel_bias_mps2 = Eigen::Vector3d::Zero();
  double pixel_sigma_px = 1;    ///< Of simulated tracks.
  double image_noise_grey = 2;  ///< Of rendered images.
  int paper_window_poses = 10;  ///< What a Monte Carlo on the paper profile starts from.
  int paper_min_sightings = 6;
  std::string canonical_text;  ///< Its file without the comments, for fingerprints.
};

/// Throws InputError naming `file`, the line and the key. A trajectory file is looked for beside
/// `file`.
Scenario ParseScenario(const std::string& yaml, const std::filesystem::path& file);

/// A built-in scenario ("demo" or "paper"), or else a file.
Scenario LoadScenario(const std::string& name_or_file);

/// The YAML that LoadScenario parses.
std::string ScenarioText(const std::string& name_or_file);

}  // namespace rivio
