#pragma once

#include <array>

#include "dataset/calibration/calibration_file.h"
#include "dataset/formats/bag/bag_index.h"

namespace rivio::dataset {

CameraTopics TopicsOfCameras(const BagIndex& bag,
                             const std::array<const Topic*, kMaxCameras>& cameras);

/// The lenses that CameraInfo gives, and the extrinsics that static transforms give. Any topic may
/// be null. Throws DatasetError for a CameraInfo that is filled in but unusable.
CalibrationFile CalibrationOfBag(const BagIndex& bag,
                                 const std::array<const Topic*, kMaxCameras>& cameras,
                                 const Topic* imu, Warnings& warnings);

}  // namespace rivio::dataset
