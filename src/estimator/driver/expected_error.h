#pragma once

#include "common/indexed.h"
#include "estimator/estimator.h"

namespace rivio {

/// A start whose scale is less sure than this has guessed it.
inline constexpr double kGuessedScaleSigma = 0.3;

/// The root mean square of the positions' distances from their mean.
double PathRadiusM(const Indexed<StateEstimate>& estimates);

/// The position APE that a run expects of itself; docs/health.md has the method. `estimates` is not
/// empty.
double ExpectedErrorM(const Rig& rig, const Indexed<StateEstimate>& estimates,
                      const EstimatorResult& result);

}  // namespace rivio
