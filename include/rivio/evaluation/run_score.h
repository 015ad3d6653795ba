#pragma once

#include <optional>
#include <span>
#include <vector>

#include "rivio/evaluation/consistency.h"
#include "rivio/evaluation/evaluate.h"

namespace rivio {

struct NeesSummary {
  int64_t poses = 0;
  Statistics orientation;
  Statistics position;
  Statistics pose;
};

/// A run against ground truth, which is interpolated and never across a hole.
struct RunScore {
  /// Aligned in SE(3), with all-pairs RPE at RpeLengthsFor the reference. Holds all the warnings.
  Evaluation se3;
  ApeResult posyaw_ape;
  /// Absent without reference orientations or without covariances.
  std::optional<NeesSummary> nees;
  /// One for each of `se3.errors`, or none where `nees` is absent. The reference is moved into the
  /// filter's world by the yaw and position of the first matched pose.
  std::vector<PoseConsistency> consistency;
};

/// Up to five round lengths that suit a path. They depend on the reference alone, so every run on
/// one sequence gets the same.
std::vector<double> RpeLengthsFor(const Trajectory& reference);

/// Throws InputError, giving both time ranges, when too few poses match. `marker_i_m` is where
/// on the body a reference of positions only was measured, such as a laser tracker's prism.
RunScore ScoreRun(const Trajectory& reference, std::span<const StateEstimate> estimates,
                  const PoseErrorFunction& pose_error,
                  const Eigen::Vector3d& marker_i_m = Eigen::Vector3d::Zero());

/// The same rules for another system's trajectory, which has no covariances.
RunScore ScoreRun(const Trajectory& reference, const Trajectory& estimate,
                  const Eigen::Vector3d& marker_i_m = Eigen::Vector3d::Zero());

}  // namespace rivio
