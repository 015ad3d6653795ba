#include "evaluation/alignment/moments.h"

#include <algorithm>

#include "common/statistics.h"

namespace rivio {

Moments MomentsOf(std::span<const PoseMatch> matches) {
  // Sums start from the first match, so that map coordinates of millions of metres cancel exactly.
  const auto from_first = [&](const PoseMatch& match) {
    Vector6d both;
    both << match.estimate.p - matches[0].estimate.p, match.reference.p - matches[0].reference.p;
    return both;
  };
  const auto count = static_cast<double>(matches.size());
  Vector6d mean = Vector6d::Zero();
  for (const PoseMatch& match : matches) mean += from_first(match);
  mean /= count;

  Moments moments;
  moments.estimate_mean = matches[0].estimate.p + mean.head<3>();
  moments.reference_mean = matches[0].reference.p + mean.tail<3>();
  for (const PoseMatch& match : matches) {
    const Vector6d centred = from_first(match) - mean;
    moments.covariance.noalias() += centred * centred.transpose();
  }
  moments.covariance /= count;
  return moments;
}

Alignment ClosedFormAlignment(const Moments& moments, AlignmentKind kind) {
  const Eigen::Matrix3d correlation = moments.correlation();
  const Eigen::Matrix3d R =
      kind == AlignmentKind::kPositionYaw ? BestYaw(correlation) : BestRotation(correlation);
  const double agreement = (R.transpose() * correlation).trace();
  const double scale =
      kind == AlignmentKind::kSim3 && agreement > 0 ? agreement / moments.of_estimate().trace() : 1;
  return {kind, {R, moments.reference_mean - scale * (R * moments.estimate_mean)}, scale};
}

double AlignedMeanSquareM2(const Moments& moments, AlignmentKind kind) {
  const Alignment alignment = ClosedFormAlignment(moments, kind);
  const double scale = alignment.scale;
  const double agreement =
      alignment.T_reference_estimate.R.cwiseProduct(moments.correlation()).sum();
  return std::max(0.0, moments.of_reference().trace() +
                           scale * scale * moments.of_estimate().trace() - 2 * scale * agreement);
}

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
