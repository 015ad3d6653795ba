#pragma once

#include "estimator/batch_model/graph.h"
#include "estimator/batch_model/keyframe_recorder.h"

namespace rivio::batch {

/// Lets the frames between the keyframes count, at no cost to the solver: each measurement takes on
/// the mean reprojection error of its track's observations that are nearest to it in time. The
/// graph must be roughly solved, and have no loops yet.
void AverageTracks(std::span<const RecordedFrame> frames, std::span<const ImuSample> imu,
                   Graph& graph);

}  // namespace rivio::batch
