#pragma once

#include "common/indexed.h"
#include "rivio/evaluation/run_score.h"

namespace rivio {

/// ScoreRunAgainst, for estimates that are not all in memory. `poses` holds the pose of each.
RunScore ScoreIndexedRun(const Trajectory& reference, const ReferenceModel& model,
                         const Trajectory& poses, const Indexed<StateEstimate>& estimates,
                         const PoseErrorFunction& pose_error);

Trajectory PosesOf(const Indexed<StateEstimate>& estimates);

}  // namespace rivio
