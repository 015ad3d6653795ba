#pragma once

#include <array>
#include <memory>
#include <optional>
#include <string>

#include "dataset/io/byte_stream.h"
#include "rivio/dataset/problem.h"
#include "rivio/geometry/measurements.h"
#include "rivio/geometry/rig.h"

namespace rivio::dataset {

struct CameraCalibration {
  std::string file;
  Camera model;
  /// ASL files place a camera in the body frame, and Kalibr chains in the IMU's.
  enum class Parent { kBody, kImu } parent = Parent::kBody;
  Pose T_parent_c;
  int64_t time_shift_ns = 0;
};

/// What one file says, be it an ASL sensor.yaml, a Kalibr chain or a Kalibr IMU file.
struct CalibrationFile {
  std::string name;
  bool is_chain = false;
  bool is_imu = false;
  /// A sensor.yaml's camera is the first, whichever it describes.
  std::array<std::optional<CameraCalibration>, kMaxCameras> cameras;
  std::optional<ImuNoise> imu_noise;
  std::optional<Pose> T_b_s;  ///< Of a sensor that is not a camera.
  bool simulated = false;
};

/// The one reader of calibration. Reads up to `cameras` of a chain. Throws DatasetError.
CalibrationFile ReadCalibrationFile(std::unique_ptr<ByteStream> stream, Warnings& warnings,
                                    int cameras = kMaxCameras);

}  // namespace rivio::dataset
