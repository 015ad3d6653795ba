#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "dataset/calibration/calibration_file.h"
#include "dataset/io/volume.h"
#include "rivio/dataset/source.h"

namespace rivio::dataset {

/// A rig put together from all the files that describe it.
struct Calibration {
  /// The first camera, and the second if it was asked for and is calibrated; in the IMU's frame.
  std::vector<CameraCalibration> cameras;
  std::optional<ImuNoise> imu_noise;
  bool simulated = false;
  std::vector<std::string> files;
};

/// Each part comes from the first to have it of: the `given` files, the sensor.yaml files under
/// `root`, and Kalibr's files near it. Throws DatasetError.
Calibration LoadCalibration(const SequenceSource& source, const Place& root,
                            const std::vector<std::filesystem::path>& given, int cameras,
                            Warnings& warnings);

/// The IMU in the body frame.
Pose LoadImuMount(const Place& root, const std::vector<std::filesystem::path>& given);

/// The sensor.yaml in a sensor's folder.
std::optional<CalibrationFile> ReadSensorYaml(const std::optional<Place>& folder,
                                              Warnings& warnings);

}  // namespace rivio::dataset
