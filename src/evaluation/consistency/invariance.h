#pragma once

#include <span>
#include <string>
#include <vector>

#include "rivio/geometry/trajectory.h"

namespace rivio {

/// The largest change of any pose.
struct TrajectoryShift {
  double position_m = 0;
  double rotation_deg = 0;
};

/// Compares two runs on the same frames, as far as both go. `changed` is in the world `T_new_w`
/// leads to, which is undone first.
TrajectoryShift LargestShift(std::span<const StateEstimate> original,
                             std::span<const StateEstimate> changed, const Pose& T_new_w = {});

struct FilterAudit {
  /// A false yaw moves a pose in proportion to its distance, so less motion can show none.
  static constexpr double kLeastReachM = 0.1;

  bool has_too_little_motion() const { return reach_m < kLeastReachM; }

  std::string filter;
  TrajectoryShift deterministic;  ///< From a yawed and translated start.
  TrajectoryShift stochastic;     ///< With added uncertainty in yaw and position.
  double unobservable_leak = 0;   ///< The largest relative size of `H Phi ... Phi N`.
  int64_t poses = 0;
  double reach_m = 0;   ///< The farthest that the plain run got from its start.
  std::string failure;  ///< Empty unless one of the three runs diverged.
};

struct AuditResult {
  /// A shift up to this is put down to rounding.
  static constexpr double kToleranceM = 1e-4;

  std::string sequence;
  double yaw_rad = 0;  ///< Of the deterministic transformation.
  Eigen::Vector3d translation_m = Eigen::Vector3d::Zero();
  double yaw_sigma_rad = 0;  ///< Of the stochastic one.
  double position_sigma_m = 0;
  std::vector<FilterAudit> filters;
  std::vector<std::string> warnings;
};

}  // namespace rivio
