#pragma once

#include "estimator/batch_model/graph.h"
#include "estimator/estimator.h"

namespace rivio::batch {

/// Measures from the reprojection errors how noisy the tracks are and how long an error persists.
/// Then weights each landmark by its own errors, but never above the typical one, and rejects those
/// that are no fixed point.
void WeighTracks(const EstimatorInput& input, Graph& graph);

}  // namespace rivio::batch
