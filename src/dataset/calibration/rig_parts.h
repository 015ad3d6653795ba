#pragma once

#include "dataset/calibration/calibration.h"

namespace rivio::dataset {

/// Gathers a rig from files that each describe some of it. The first to give a part wins, and a
/// camera that has its lens and its place takes nothing more.
class RigParts {
 public:
  RigParts(const CalibrationPlaces& places, int cameras)
      : places_(places), wanted_(static_cast<size_t>(cameras)) {}

  void Take(const CalibrationFile& file);

  const CameraParts& camera(size_t index) const { return cameras_[index].parts; }
  /// The file that gave the camera's place if `of_mount`, and otherwise its lens.
  const std::string& FileOf(size_t index, bool of_mount) const;
  bool IsComplete(size_t index) const { return camera(index).model && camera(index).mount; }
  bool HasAllCameras() const { return IsComplete(0) && IsComplete(wanted_ - 1); }
  bool has_imu_noise() const { return result_.imu_noise.has_value(); }
  bool has_imu_intrinsics() const { return result_.imu_intrinsics.has_value(); }
  CalibrationTopics Topics() const { return {{camera(0).topic, camera(1).topic}, imu_topic_}; }

  /// Without masks. What the first camera lacks is assumed. Throws DatasetError if it has neither a
  /// lens nor images.
  DeclaredCalibration Finish(Warnings& warnings) const;

 private:
  struct GatheredCamera {
    CameraParts parts;
    std::string lens_file;
    std::string mount_file;
  };

  /// Places the second camera by the first, once both are known.
  void CompletePair();

  DeclaredCalibration AssumeFirstCamera(const MissingParts& missing) const;

  /// The camera whose images were recorded, which may be rectified, cropped or binned.
  RigCamera RecordedCamera(size_t index) const;

  const CalibrationPlaces& places_;
  size_t wanted_;
  std::array<GatheredCamera, kMaxCameras> cameras_;
  std::optional<Pose> T_b_i_;
  std::optional<std::string> imu_topic_;
  DeclaredCalibration result_;
};

}  // namespace rivio::dataset
