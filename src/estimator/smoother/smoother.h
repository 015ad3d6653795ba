#pragma once

#include <memory>

#include "estimator/estimator.h"

namespace rivio {

/// Visual-inertial bundle adjustment over the whole recording, from the result of the filter
/// `kind`. Its Finish throws std::runtime_error if the solve fails or would be too large.
std::unique_ptr<Estimator> MakeSmoother(const FilterKind& kind, const EstimatorSetup& setup);

}  // namespace rivio
