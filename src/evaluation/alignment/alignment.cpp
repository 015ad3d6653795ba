#include "rivio/evaluation/alignment.h"

#include "common/statistics.h"
#include "evaluation/alignment/alignment_problem.h"
#include "evaluation/alignment/trimmed_fit.h"

namespace rivio {

Alignment Align(std::span<const PoseMatch> matches, const AlignmentOptions& options) {
  if (options.kind == AlignmentKind::kNone) return {};
  if (options.kind == AlignmentKind::kOrigin) {
    return {options.kind, matches[0].reference * matches[0].estimate.Inverse()};
  }
  if (options.robust_scale_m == 0) {
    AlignmentProblem problem(MomentsOf(matches), options);
    problem.AddMoments();
    return problem.Solve();
  }
  // A robust loss needs a residual block for each pose, and seven unknowns need no more.
  constexpr size_t kMaxRobustMatches = 20'000;
  constexpr double kGrossScales = 10;
  const Moments half = MomentsOf(BestFittingHalf(matches, options.kind));
  const Alignment start = ClosedFormAlignment(half, options.kind);
  // However far off a pose is, the loss leaves it the same pull on the scale.
  const double gross_m =
      kGrossScales *
      std::max(options.robust_scale_m, std::sqrt(AlignedMeanSquareM2(half, options.kind)));
  AlignmentProblem problem(half, options);
  for (const PoseMatch& match : Thinned(matches, kMaxRobustMatches)) {
    if ((start(match.estimate).p - match.reference.p).norm() <= gross_m) problem.AddMatch(match);
  }
  return problem.Solve();
}

}  // namespace rivio
