#pragma once

#include <memory>

#include "estimator/estimator.h"

namespace rivio {

/// A Filter, with what every filter gets round it: when it has lost track, a new one is started and
/// joined on. Offline, that takes back the poses since it last agreed with the images.
std::unique_ptr<Estimator> MakeRestartingFilter(const FilterKind& kind,
                                                const EstimatorSetup& setup);

}  // namespace rivio
