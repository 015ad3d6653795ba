#include "rivio/evaluation/alignment.h"

#include "common/statistics.h"
#include "evaluation/alignment/alignment_problem.h"

namespace rivio {

Alignment Align(std::span<const PoseMatch> matches, const AlignmentOptions& options) {
  if (options.kind == AlignmentKind::kNone) return {};
  if (options.kind == AlignmentKind::kOrigin) {
    return {options.kind, matches[0].reference * matches[0].estimate.Inverse()};
  }
  AlignmentProblem problem(MomentsOf(matches), options);
  if (options.robust_scale_m > 0) {
    // A robust loss needs a residual block for each pose, and seven unknowns need no more.
    constexpr size_t kMaxRobustMatches = 20'000;
    for (const PoseMatch& match : Thinned(matches, kMaxRobustMatches)) problem.AddMatch(match);
  } else {
    problem.AddMoments();
  }
  return problem.Solve();
}

}  // namespace rivio
