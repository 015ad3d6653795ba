#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "rivio/common/setting_visitor.h"
#include "rivio/dataset/trajectory_file.h"

namespace rivio {

/// How to read a recording whose files break the ASL conventions. See VisitSettings.
struct DatasetSettings {
  std::string gyro_unit = "rad/s";
  std::string accel_unit = "m/s^2";
  std::string imu_columns = "gyro-accel";
  bool check_imu = true;
  double max_imu_gap_s = 1;
  double time_shift_s = 0;
  double stereo_tolerance_s = -1;  ///< If negative, it follows the frame period.
  std::string accel_sign = "as-given";
};

/// Keys start with `dataset.`.
void VisitSettings(DatasetSettings& settings, SettingVisitor& visitor);

enum class CameraChoice { kAuto, kMono, kStereo };

/// Whose clock stamped the ground truth.
enum class GroundTruthClock { kImu, kCamera };

/// The topics of a bag. Those that are left empty are found from the calibration, or by type.
struct TopicChoice {
  std::string cam0;
  std::string cam1;
  std::string imu;
  std::string gyro;  ///< With `accel`, in place of `imu`.
  std::string accel;
  std::string ground_truth;

  bool operator==(const TopicChoice&) const = default;
};

struct SequenceOptions {
  CameraChoice cameras = CameraChoice::kAuto;
  /// Files of any tool that docs/inputs.md lists. They win over the sequence's own.
  std::vector<std::filesystem::path> calibration_files;
  /// If set, frames come from this file, and neither images nor their index are needed.
  std::filesystem::path tracks_file;
  /// If set, even to zero, drops all data before the first image plus this.
  std::optional<double> start_s;
  std::optional<double> duration_s;
  DatasetSettings settings;
  /// One for each camera, or empty. They win over the masks that the sequence has.
  std::vector<std::filesystem::path> mask_files = {};
  TopicChoice topics = {};
  TrajectoryHints ground_truth_hints = {};
  GroundTruthClock ground_truth_clock = GroundTruthClock::kImu;
  /// Added to the ground truth's stamps. Without it, the IMU shows the offset.
  std::optional<double> truth_offset_s = {};
};

}  // namespace rivio
