#pragma once

#include <memory>

#include "dataset/io/byte_stream.h"
#include "rivio/dataset/trajectory_file.h"

namespace rivio::dataset {

/// What stamps mean that start again. In ground truth the clock was set back, and in an estimate a
/// program appended a new run.
enum class TrajectoryRole { kGroundTruth, kEstimate };

/// Rows without a pose are left out, with a warning.
TrajectoryFile ReadTrajectoryTable(std::unique_ptr<ByteStream> stream, const TrajectoryHints& hints,
                                   TrajectoryRole role);

}  // namespace rivio::dataset
