#pragma once

#include "estimator/batch_model/adjustment.h"
#include "estimator/batch_model/keyframe_recorder.h"

namespace rivio::batch {

/// The smoother's first guess, from a filter's result. Keyframes for which that has no pose are
/// left out. The rig is as free as the options make it for a filter.
SeededGraph SeedFromFilter(const EstimatorInput& input, std::span<const RecordedFrame> recorded,
                           const EstimatorResult& filtered);

/// The graph's calibration as a filter gives it. `covariance` is of the parameters.
CalibrationEstimate EstimateOf(const RigParameters& rig, const Graph& graph,
                               const Eigen::MatrixXd& covariance);

}  // namespace rivio::batch
