#pragma once

#include <array>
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

/// Standard deviations of a reference's poses, along each axis.
struct ReferenceNoise {
  double position_m = 0;
  double rotation_deg = 0;
};

/// The constant errors that a reference seems to have, in the filter's world and the IMU's frame.
struct ReferenceErrors {
  /// Of the world, about and at the first pose, beyond the yaw and position which anchor it there.
  std::array<double, 3> world_rotation_deg{};
  std::array<double, 3> world_shift_m{};
  std::array<double, 3> body_rotation_deg{};
  std::array<double, 3> body_shift_m{};
  double time_offset_s = 0;  ///< The reference shows the pose of this much later.
};

/// NEES after the reference's constant errors are fitted and its noise is allowed for. Each
/// residual is set against the covariance that the fit leaves it, so the ideal is still 3, 3 and 6.
struct AdjustedNees {
  NeesSummary summary;
  ReferenceErrors fitted;
  ReferenceNoise noise;
};

/// The relative error that each step of time adds, which no alignment affects. A rotation counts
/// by how far it would move a point at the path's radius.
struct ErrorGrowth {
  double start_s =
      0;  ///< On the clock of the stamps in a score, and from the first frame in a plot.
  double step_s = 0;
  std::vector<double> error_m;  ///< NaN where either side has no poses.
};

/// A run against ground truth. The denser of the two is interpolated, and never across a hole.
struct RunScore {
  /// Aligned in SE(3), with all-pairs RPE at RpeLengthsFor the reference. Holds all the warnings.
  Evaluation se3;
  ApeResult posyaw_ape;
  /// Absent without reference orientations or without covariances.
  std::optional<NeesSummary> nees;
  /// One for each of `se3.errors`, or none where `nees` is absent. The reference is moved into the
  /// filter's world by the yaw and position of the first matched pose.
  std::vector<PoseConsistency> consistency;
  /// Absent where `nees` is, and with too few poses for a fit.
  std::optional<AdjustedNees> nees_adjusted = {};
  /// Against an unscaled reference: the position APE after a Sim(3) alignment, over the RMS radius
  /// of the reference's path.
  std::optional<double> shape_error_percent = {};
  ErrorGrowth growth = {};  ///< In whole seconds. Empty unless the reference has true lengths.
  // Both are absent unless the reference has true lengths.
  std::optional<ApeResult> sim3_ape = {};
  std::optional<ApeResult> origin_ape = {};  ///< Also absent without orientations.
};

/// Up to five round lengths that suit a path. They depend on the reference alone, so every run on
/// one sequence gets the same.
std::vector<double> RpeLengthsFor(const Trajectory& reference);

/// Throws InputError, giving both time ranges, when too few poses match. `marker_i_m` is where
/// on the body a reference of positions only was measured, such as a laser tracker's prism.
RunScore ScoreRun(const Trajectory& reference, std::span<const StateEstimate> estimates,
                  const PoseErrorFunction& pose_error,
                  const Eigen::Vector3d& marker_i_m = Eigen::Vector3d::Zero());

/// What a reference's positions can score. Figures that they cannot are not numbers, or absent.
enum class PositionTrust { kMetric, kUnscaled, kNone };

/// What is known of a reference beside its poses.
struct ReferenceModel {
  Eigen::Vector3d marker_i_m = Eigen::Vector3d::Zero();
  /// The scatter from one pose to the next. It is measured if absent.
  std::optional<ReferenceNoise> scatter = {};
  ReferenceNoise least_noise = {};  ///< Is allowed for where the scatter is less.
  PositionTrust positions = PositionTrust::kMetric;
  std::vector<double> within_m = {};  ///< As in EvaluationOptions.
  std::vector<RpeSpec> rpe = {};      ///< In place of those at RpeLengthsFor the reference.
};

/// As ScoreRun.
RunScore ScoreRunAgainst(const Trajectory& reference, const ReferenceModel& model,
                         std::span<const StateEstimate> estimates,
                         const PoseErrorFunction& pose_error);

/// The same rules for another system's trajectory, which has no covariances.
RunScore ScoreRun(const Trajectory& reference, const Trajectory& estimate,
                  const Eigen::Vector3d& marker_i_m = Eigen::Vector3d::Zero());

}  // namespace rivio
