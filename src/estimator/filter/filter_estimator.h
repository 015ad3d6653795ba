#pragma once

#include <memory>

#include "estimator/estimator.h"

namespace rivio {

std::unique_ptr<Estimator> MakeFilterEstimator(const FilterKind& kind, const EstimatorInput& input);

}  // namespace rivio
