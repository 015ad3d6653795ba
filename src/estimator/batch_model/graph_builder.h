#pragma once

#include "estimator/batch_model/graph.h"
#include "estimator/batch_model/keyframe_recorder.h"
#include "estimator/estimator.h"

namespace rivio::batch {

/// Makes landmarks of the tracks, which are still to be placed. `views` has the frame of each of
/// the graph's keyframes, or null.
void AddLandmarks(std::span<const TrackedFrame* const> views, const EstimatorOptions& options,
                  Graph& graph);

/// Fills in the rates and the velocity that go with its state.
void SetExposureMotion(std::span<const ImuSample> imu, const Rig& rig, Keyframe& keyframe);

/// Moves each keyframe but the first to its time of exposure, and measures the motion around it.
void FollowExposures(std::span<const ImuSample> imu, Graph& graph);

/// Places the rejected landmarks anew, which gives them another chance.
void TriangulateRejected(Graph& graph);

/// Gives the landmarks without parallax an assumed depth, and rejects those whose depth is absurd.
void JudgeDepths(Graph& graph);

}  // namespace rivio::batch
