#pragma once

#include <filesystem>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "dataset/calibration/calibration_file.h"
#include "dataset/io/volume.h"
#include "rivio/dataset/options.h"

namespace rivio::dataset {

struct CameraCalibration {
  std::string file;  ///< Of its lens.
  /// Its time offset is still zero, since that also depends on its stamps.
  RigCamera mounted;
  std::optional<int64_t> time_shift_ns;
};

struct CalibrationTopics {
  std::array<std::optional<std::string>, kMaxCameras> cameras;
  std::optional<std::string> imu;
};

/// No file places the first camera, so it is assumed to lie at the IMU.
struct MissingParts {
  bool lens = false;  ///< Nor does any give its lens, which is assumed too.
  Problem refusal;    ///< For where nothing is to be found from the recording.
};

/// A rig put together from all the files that describe it.
struct DeclaredCalibration {
  /// The first camera, and the second if it was asked for and is calibrated.
  std::vector<CameraCalibration> cameras;
  /// Why there is no second camera, if one was asked for.
  std::string second_camera_lacks;
  std::optional<DeclaredImuNoise> imu_noise;
  std::optional<ImuIntrinsics> imu_intrinsics;
  bool simulated = false;
  std::vector<std::string> files;
  std::optional<MissingParts> missing;
  CalibrationTopics topics;  ///< Those of the bag, or else those that the files name.
};

/// Where a recording's own calibration is looked for, in this order.
struct CalibrationPlaces {
  std::optional<Place> sensors;  ///< The folder that holds cam0/sensor.yaml.
  std::vector<Place> own_folders;
  /// These may hold many recordings, and are tried only if no other place has a lens.
  std::vector<Place> shared_folders;
  /// What the recording itself holds. Called only if something is still missing, and only while the
  /// Recording lives.
  std::function<CalibrationFile(size_t cameras, Warnings&)> embedded;
  CameraTopics topics;
  std::optional<std::string> imu_topic;
  /// The width and height of a camera's images, if it has some. Called only for a sensor that is
  /// binned, cropped or without a lens, and only while the Recording lives.
  std::function<std::optional<Eigen::Array2i>(size_t camera)> image_size;
  /// Starts the message if no camera is calibrated.
  std::string why_none;
};

/// Each part comes from the first to have it of the given files and the places.
/// Throws DatasetError.
DeclaredCalibration LoadCalibration(const CalibrationPlaces& places, const SequenceOptions& options,
                                    int cameras, Warnings& warnings);

/// Leaves faults in the files for LoadCalibration to report.
CalibrationTopics TopicsOfCalibration(const CalibrationPlaces& places,
                                      const SequenceOptions& options);

/// The IMU in the body frame.
Pose LoadImuExtrinsics(const std::optional<Place>& sensors,
                       const std::vector<std::filesystem::path>& given);

/// The sensor.yaml in a sensor's folder.
std::optional<CalibrationFile> ReadSensorYaml(const std::optional<Place>& folder,
                                              Warnings& warnings);

/// `folder`, and those of its folders that usually hold calibration.
std::vector<Place> WithCalibrationFolders(const Place& folder);

}  // namespace rivio::dataset
