#pragma once

#include <span>

#include "rivio/evaluation/evaluate.h"

namespace rivio {

/// Takes the reference into the world that another system's covariances count from. One that drifts
/// fixes its world at the start, and one whose errors stay alike has no pose that is better than
/// the rest. So the fit is over the poses that claim to be about as good as the first.
Pose AnchorInForeignWorld(std::span<const PoseMatch> matches,
                          std::span<const Matrix6d> covariances);

}  // namespace rivio
