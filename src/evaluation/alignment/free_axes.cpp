#include "evaluation/alignment/free_axes.h"

#include "evaluation/alignment/moments.h"
#include "geometry/ray_frame.h"

namespace rivio {

bool IsStraightOrMotionless(const Eigen::Matrix3d& covariance) {
  const Eigen::Vector3d spread_m2 = PrincipalAxesOf(covariance).values;
  return spread_m2.sum() <= kMotionlessM * kMotionlessM ||
         spread_m2[1] <= kStraightRatio * kStraightRatio * spread_m2[2];
}

std::optional<Alignment> TurnedByOrientations(std::span<const PoseMatch> matches,
                                              Alignment alignment) {
  constexpr double kLargestMisfitRad = 0.3;
  const Moments moments = MomentsOf(matches);
  if (!FitsPositions(alignment.kind) || !IsStraightOrMotionless(moments.of_reference()))
    return std::nullopt;
  Pose& T = alignment.T_reference_estimate;
  Eigen::Matrix3d correlation = Eigen::Matrix3d::Zero();
  for (const PoseMatch& match : matches)
    correlation += match.reference.R * (T.R * match.estimate.R).transpose() /
                   static_cast<double>(matches.size());
  const bool is_motionless = moments.of_reference().trace() <= kMotionlessM * kMotionlessM;
  const Eigen::Matrix3d line = FrameAlong(PrincipalAxesOf(moments.of_reference()).axes.col(2));
  Eigen::Matrix3d turn;
  if (alignment.kind != AlignmentKind::kPositionYaw) {
    turn = is_motionless ? BestRotation(correlation)
                         : line * BestYaw(line.transpose() * correlation * line) * line.transpose();
  } else if (is_motionless || line.col(2).head<2>().norm() <= kStraightRatio) {
    turn = BestYaw(correlation);
  } else {
    return std::nullopt;
  }
  if (turn.cwiseProduct(correlation).sum() < 1 + 2 * std::cos(kLargestMisfitRad))
    return std::nullopt;
  T = Pose{turn, moments.reference_mean - turn * moments.reference_mean} * T;
  return alignment;
}

}  // namespace rivio
