#include "evaluation/alignment/trimmed_fit.h"

#include <algorithm>

#include "common/statistics.h"
#include "evaluation/alignment/moments.h"

namespace rivio {

std::vector<PoseMatch> BestFittingHalf(std::span<const PoseMatch> matches, AlignmentKind kind) {
  constexpr size_t kFewestMatches = 12;
  constexpr int kRounds = 6;
  std::vector<PoseMatch> all = Thinned(matches, 2000);
  if (all.size() < kFewestMatches) return all;
  const size_t kept = all.size() * 6 / 10;
  const auto best_by = [&](const auto& distance) {
    std::vector<PoseMatch> best = all;
    std::ranges::nth_element(best, best.begin() + static_cast<ptrdiff_t>(kept), {}, distance);
    best.resize(kept);
    return best;
  };
  // Outliers come in stretches, which some quarter misses, or lie far from the rest.
  Eigen::Vector3d centre_m;
  for (int axis = 0; axis < 3; ++axis) {
    std::vector<PoseMatch> sorted = all;
    centre_m[axis] = Median(sorted, [&](const PoseMatch& match) { return match.estimate.p[axis]; });
  }
  std::vector<std::vector<PoseMatch>> starts = {
      all, best_by([&](const PoseMatch& match) { return (match.estimate.p - centre_m).norm(); })};
  for (ptrdiff_t i = 0; i < 4; ++i)
    starts.emplace_back(all.begin() + std::ssize(all) * i / 4,
                        all.begin() + std::ssize(all) * (i + 1) / 4);
  for (std::vector<PoseMatch>& half : starts) {
    for (int round = 0; round < kRounds; ++round) {
      const Alignment alignment = ClosedFormAlignment(MomentsOf(half), kind);
      const Pose& T = alignment.T_reference_estimate;
      half = best_by([&](const PoseMatch& match) {
        return (T * (alignment.scale * match.estimate.p) - match.reference.p).squaredNorm();
      });
    }
  }
  return std::ranges::min(starts, {}, [&](const std::vector<PoseMatch>& half) {
    return AlignedMeanSquareM2(MomentsOf(half), kind);
  });
}

}  // namespace rivio
