#pragma once

#include <optional>

#include "common/yaml/yaml_node.h"
#include "dataset/calibration/calibration_file.h"

namespace rivio::dataset {

inline constexpr const char* kGiveKnownCalibration =
    "Give an ASL sensor.yaml, a ROS camera_info file, or a file of Kalibr, OpenVINS, Basalt, "
    "ORB-SLAM3, VINS-Mono, VINS-Fusion or imu_utils.";

struct DialectInput {
  const YamlNode& root;
  const std::optional<Place>& folder;
  size_t cameras;
  Warnings& warnings;

  void Warn(const YamlNode& node, std::string_view cause, std::string cure) const {
    warnings.push_back({node.Describe(cause), std::move(cure)});
  }

  /// The file whose name `node` holds.
  Place FileNamedBy(const YamlNode& node) const;
};

// Each is false, and changes nothing, if the file is not of its tool.
bool ReadBasalt(const DialectInput& input, CalibrationFile& file);
bool ReadOrbSlam(const DialectInput& input, CalibrationFile& file);
bool ReadVins(const DialectInput& input, CalibrationFile& file);
bool ReadImuUtils(const DialectInput& input, CalibrationFile& file);
bool ReadCameraInfo(const DialectInput& input, CalibrationFile& file);

/// Also ASL's sensor.yaml and OpenVINS' chains, which extend Kalibr's keys.
void ReadKalibr(const DialectInput& input, CalibrationFile& file);

}  // namespace rivio::dataset
