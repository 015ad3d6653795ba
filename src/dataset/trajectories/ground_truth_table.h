#pragma once

#include "dataset/io/volume.h"
#include "dataset/trajectories/ground_truth.h"

namespace rivio::dataset {

GroundTruth AsGroundTruth(TrajectoryFile file, std::string source);

/// As it stands in the table.
GroundTruth ReadGroundTruthTable(const Place& table, const TrajectoryHints& hints);

/// Turns poses of a sensor into poses of the IMU.
void MoveToImu(const Pose& T_s_i, GroundTruth& truth);
/// The same, by the T_BS in the sensor's folder.
void MoveToImu(const Place& sensor_folder, const Pose& T_b_i, GroundTruth& truth);

}  // namespace rivio::dataset
