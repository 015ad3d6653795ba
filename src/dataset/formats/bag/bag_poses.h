#pragma once

#include <filesystem>
#include <optional>
#include <string>

#include "dataset/formats/bag/bag_index.h"
#include "dataset/trajectories/trajectory_table.h"

namespace rivio::dataset {

/// Throws DatasetError.
TrajectoryFile TrajectoryOfTopic(const BagIndex& bag, const Topic& topic, LostPoses lost_poses);

/// For a bag, a ROS 2 bag's folder, or either with ":TOPIC" after it. Nothing for any other path.
std::optional<TrajectoryFile> ReadBagTrajectory(const std::filesystem::path& path,
                                                LostPoses lost_poses);

/// T_a_b through the transforms that never change. Nothing if they do not join the two, or if
/// those are one frame: that is what a driver with no frames of its own gives.
std::optional<Pose> FindStaticTransform(const BagIndex& bag, const std::string& a,
                                        const std::string& b);

}  // namespace rivio::dataset
