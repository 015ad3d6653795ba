#pragma once

#include "common/indexed.h"
#include "rivio/evaluation/run_score.h"

namespace rivio {

/// ScoreRunAgainst, for estimates that are not all in memory. `poses` holds the pose of each.
RunScore ScoreIndexedRun(const Trajectory& reference, const ReferenceModel& model,
                         const Trajectory& poses, const Indexed<StateEstimate>& estimates,
                         const PoseErrorFunction& pose_error);

/// ScoreRunAgainst, with NEES for another system's trajectory. `covariances` are as in
/// StateEstimate, with one for each pose. There is no adjusted NEES, which rests on knowing how
/// long the errors persist.
RunScore ScoreForeignRun(const Trajectory& reference, const ReferenceModel& model,
                         const Trajectory& estimate, std::span<const Matrix6d> covariances);

Trajectory PosesOf(const Indexed<StateEstimate>& estimates);

}  // namespace rivio
