#pragma once

#include <array>
#include <memory>
#include <optional>
#include <string>

#include "dataset/calibration/camera_topics.h"
#include "dataset/calibration/declared_noise.h"
#include "dataset/io/volume.h"
#include "rivio/dataset/problem.h"
#include "rivio/geometry/calibration.h"
#include "rivio/geometry/measurements.h"
#include "rivio/geometry/rig.h"

namespace rivio::dataset {

struct CameraExtrinsics {
  Pose T_parent_c;
  /// ASL files place a camera in the body frame, and all others in the IMU's.
  bool in_body = false;
};

/// The part of a sensor that its images show, as ROS's CameraInfo gives it.
struct SensorWindow {
  Eigen::Array2i offset_px = {0, 0};
  Eigen::Array2i size_px = {0, 0};  ///< Before binning. Zero for the whole sensor.
  Eigen::Array2i binning = {1, 1};
};

/// The ideal pinhole whose images a camera's are, once they are rectified.
struct RectifiedView {
  Camera model;
  Eigen::Matrix3d R_view_c;
};

/// What one file says of a camera. Few files say everything.
struct CameraParts {
  std::optional<Camera> model;
  SensorWindow window;                     ///< It goes with `model`.
  std::optional<RectifiedView> rectified;  ///< It goes with `model`.
  std::optional<CameraExtrinsics> mount;
  /// In a frame that only the two cameras share, such as the first one's when it is rectified.
  std::optional<Pose> T_pair_c;
  std::optional<int64_t> time_shift_ns;  ///< t_imu = t_camera + shift, for the middle row.
  std::optional<double> readout_s;
  std::optional<Place> mask;
  std::optional<std::string> topic;
};

/// What one file says, in whichever tool's form.
struct CalibrationFile {
  std::string name;
  /// It describes one camera without saying which. That one is then the first of `cameras`.
  bool lone_camera = false;
  bool is_imu = false;
  std::array<CameraParts, kMaxCameras> cameras;
  std::optional<DeclaredImuNoise> imu_noise;
  std::optional<ImuIntrinsics> imu_intrinsics;
  std::optional<std::string> imu_topic;
  std::optional<Pose> T_b_s;  ///< Of a sensor that is not a camera.
  bool simulated = false;
};

/// The one reader of calibration. Reads up to `cameras` of a rig: those that `topics` come from.
/// Files that this one names are looked for in `folder`, if there is one. Throws DatasetError.
CalibrationFile ReadCalibrationFile(std::unique_ptr<ByteStream> stream,
                                    const std::optional<Place>& folder, Warnings& warnings,
                                    int cameras = kMaxCameras, const CameraTopics& topics = {});
CalibrationFile ReadCalibrationFile(const Place& file, Warnings& warnings,
                                    int cameras = kMaxCameras, const CameraTopics& topics = {});

}  // namespace rivio::dataset
