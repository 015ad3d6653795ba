#pragma once

#include <memory>

#include "dataset/io/byte_stream.h"
#include "rivio/dataset/trajectory_file.h"

namespace rivio::dataset {

/// What to do with a row whose pose is NaN or empty. Motion capture writes those when it loses
/// sight of the markers; in an estimate they are a failure, which must not be hidden.
enum class LostPoses { kRefuse, kSkip };

TrajectoryFile ReadTrajectoryTable(std::unique_ptr<ByteStream> stream, const TrajectoryHints& hints,
                                   LostPoses lost_poses);

}  // namespace rivio::dataset
