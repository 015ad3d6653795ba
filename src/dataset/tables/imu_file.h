#pragma once

#include <memory>

#include "dataset/imu/imu_log.h"
#include "dataset/io/byte_stream.h"

namespace rivio::dataset {

/// A sensor whose three cells are empty has no reading in that row. Throws DatasetError.
ImuReadings ReadImuTable(std::unique_ptr<ByteStream> stream, const DatasetSettings& settings,
                         Warnings& warnings);

}  // namespace rivio::dataset
