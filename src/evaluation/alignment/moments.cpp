#include "evaluation/alignment/moments.h"

#include "evaluation/alignment/rotations.h"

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

}  // namespace rivio
