#pragma once

#include <optional>
#include <span>

#include "rivio/evaluation/evaluate.h"
#include "rivio/evaluation/run_score.h"

namespace rivio {

/// Nothing where the covariance is not positive definite.
std::optional<Nees> NeesOf(const Vector6d& error, const Matrix6d& covariance);

/// Nothing for none.
std::optional<NeesSummary> SummariseNees(std::span<const Nees> poses);

/// Takes the reference into the world that another system's covariances count from. One that drifts
/// fixes its world at the start, and one whose errors stay alike has no pose that is better than
/// the rest. So the fit is over the poses that claim to be about as good as the first.
Pose AnchorInForeignWorld(std::span<const PoseMatch> matches,
                          std::span<const Matrix6d> covariances);

}  // namespace rivio
