#pragma once

#include <memory>

#include "evaluation/alignment/moments.h"
#include "geometry/pose_timeline.h"

namespace rivio {

/// Refines a closed-form alignment with Ceres.
class AlignmentProblem {
 public:
  /// `options.kind` is one that FitsPositions.
  AlignmentProblem(const Moments& moments, const AlignmentOptions& options);
  ~AlignmentProblem();

  /// Adds the squared errors of all the matches behind the moments, as seven residual blocks.
  void AddMoments();

  /// Adds one match, under the robust loss if there is one.
  void AddMatch(const PoseMatch& match);

  /// Adds one position, whose reference is looked up at `t_ns` plus an unknown time offset.
  /// `reference` must outlive the problem.
  void AddTimedPosition(const Eigen::Vector3d& estimate_m, const PoseTimeline& reference,
                        int64_t t_ns);

  /// Throws std::runtime_error if the solver fails.
  Alignment Solve();

  double time_offset_s() const;

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace rivio
