#pragma once

#include "estimator/estimator.h"
#include "estimator/smoother/graph.h"
#include "estimator/smoother/keyframe_recorder.h"

namespace rivio::smoother {

/// The first guess, from a filter's result. Keyframes for which it has no pose are left out.
Graph BuildGraph(const EstimatorInput& input, std::span<const RecordedFrame> recorded,
                 const EstimatorResult& filtered);

/// Fills in the rates and the velocity that go with its state.
void MeasureExposureMotion(std::span<const ImuSample> imu, const Rig& rig, Keyframe& keyframe);

/// Moves each keyframe but the first to its time of exposure, and measures the motion around it.
void FollowExposures(std::span<const ImuSample> imu, Graph& graph);

/// Places the rejected landmarks anew, which gives them another chance.
void TriangulateRejected(Graph& graph);

/// Gives the landmarks without parallax an assumed depth, and rejects those whose depth is absurd.
void JudgeDepths(Graph& graph);

}  // namespace rivio::smoother
