#pragma once

#include <filesystem>
#include <optional>
#include <string>

#include "dataset/formats/bag/bag_index.h"
#include "dataset/trajectories/trajectory_table.h"

namespace rivio::dataset {

/// Throws DatasetError.
TrajectoryFile TrajectoryOfTopic(const BagIndex& bag, const Topic& topic, TrajectoryRole role);

/// For a bag, a ROS 2 bag's folder, or either with ":TOPIC" after it. Nothing for any other path.
std::optional<TrajectoryFile> ReadBagTrajectory(const std::filesystem::path& path,
                                                TrajectoryRole role, bool covariances = false);

}  // namespace rivio::dataset
