#pragma once

#include "estimator/smoother/graph.h"
#include "estimator/smoother/keyframe_recorder.h"

namespace rivio::smoother {

/// Lets the frames between the keyframes count, at no cost to the solver: each measurement takes on
/// the mean reprojection error of its track's observations that are nearest to it in time. The
/// graph must be roughly solved, and have no loops yet.
void AverageTracks(std::span<const RecordedFrame> frames, std::span<const ImuSample> imu,
                   Graph& graph);

}  // namespace rivio::smoother
