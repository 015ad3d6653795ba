#pragma once

#include "estimator/batch_model/graph.h"
#include "estimator/estimator.h"

namespace rivio::batch {

/// Adds the loops that the images bear out to a solved graph that has none yet, as further
/// measurements of its landmarks. `control` must have images.
void CloseLoops(std::span<const Matrix6d> covariances, const SolveControl& control,
                double pixel_scale, Graph& graph);

/// Takes out the loops that a solve could not reconcile with the rest. Returns whether any were.
bool DropOpenLoops(double pixel_scale, Graph& graph);

}  // namespace rivio::batch
