#pragma once

#include <optional>

#include "common/yaml/yaml_node.h"
#include "dataset/calibration/calibration_file.h"

namespace rivio::dataset {

inline constexpr const char* kGiveKnownCalibration =
    "Give an ASL sensor.yaml, a ROS camera_info file, or a file of Kalibr, OpenVINS, Basalt, "
    "OKVIS, ORB-SLAM3, VINS-Mono, VINS-Fusion or imu_utils.";

inline constexpr const char* kOnlyTwoCameras = "not used, as only two cameras are.";
inline constexpr size_t kMaxCamerasInFile = 16;

/// The top level of a file, which is a map. Throws DatasetError or YamlError.
YamlNode ParseCalibration(std::unique_ptr<ByteStream> stream);

/// A reader looks up every key that it knows, even one that it then has no use for: the others are
/// tested for being slips of those.
struct DialectInput {
  const YamlNode& root;
  const std::optional<Place>& folder;
  size_t cameras;
  const CameraTopics& topics;
  Warnings& warnings;

  void Warn(const YamlNode& node, std::string_view cause, std::string cure) const {
    warnings.push_back({node.Describe(cause), std::move(cure)});
  }

  /// The file whose name `node` holds.
  Place FileNamedBy(const YamlNode& node) const;

  /// Which of the file's cameras to read, in the rig's order, given the keys that hold their
  /// topics. Refuses one whose topic is another camera's in the bag.
  std::vector<size_t> ChooseCameras(const std::vector<YamlNode>& topic_keys) const;
};

// Each is false, and changes nothing, if the file is not of its tool.
bool ReadBasalt(const DialectInput& input, CalibrationFile& file);
bool ReadOkvis(const DialectInput& input, CalibrationFile& file);
bool ReadOrbSlam(const DialectInput& input, CalibrationFile& file);
bool ReadVins(const DialectInput& input, CalibrationFile& file);
bool ReadImuUtils(const DialectInput& input, CalibrationFile& file);
bool ReadCameraInfo(const DialectInput& input, CalibrationFile& file);

/// Also ASL's sensor.yaml and OpenVINS' chains, which extend Kalibr's keys. It takes any file.
bool ReadKalibr(const DialectInput& input, CalibrationFile& file);

}  // namespace rivio::dataset
