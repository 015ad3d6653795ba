#pragma once

#include <memory>

#include "rivio/estimator/error_model.h"

namespace rivio {

std::shared_ptr<const ErrorModel> MakeRightInvariantModel();
std::shared_ptr<const ErrorModel> MakeEquivariantModel();
std::shared_ptr<const ErrorModel> MakeFirstEstimatesModel();
std::shared_ptr<const ErrorModel> MakeObservabilityConstrainedModel();

}  // namespace rivio
