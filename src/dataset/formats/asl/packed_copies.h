#pragma once

#include <cstdint>

#include "dataset/io/volume.h"

// A download often stays beside what was unpacked from it. Run twice, one recording would pass for
// two in every mean and verdict.
namespace rivio::dataset {

/// Equal for all copies of a recording, and cheap. Zero if it has no IMU log that can be read.
uint64_t SizeOfImuLog(const Place& root);

/// Whether `packed` adds nothing to `other`: all its files are there too or, if that is its
/// namesake and so may have been edited since it was unpacked, its IMU log is.
bool IsPackedCopy(const SequenceSource& packed, const SequenceSource& other, bool is_namesake);

}  // namespace rivio::dataset
