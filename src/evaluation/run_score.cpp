#include "rivio/evaluation/run_score.h"

#include <fmt/core.h>

#include "evaluation/accuracy/matched_evaluation.h"
#include "evaluation/accuracy/relative_error.h"
#include "evaluation/alignment/rotations.h"
#include "geometry/pose_timeline.h"
#include "rivio/common/time.h"

namespace rivio {
namespace {

constexpr size_t kRpeLengthCount = 5;

/// Measured over steps of a tenth of a second, so that jitter at a high rate adds little.
double ReferenceLengthM(const Trajectory& reference) {
  constexpr int64_t kStepNs = 100'000'000;
  if (reference.poses.empty()) return 0;
  const PoseTimeline timeline(reference.poses, 0);
  double length_m = 0;
  const StampedPose* last = reference.poses.data();
  for (const StampedPose& pose : reference.poses) {
    if (reference.has_stamps && pose.t_ns - last->t_ns < kStepNs) continue;
    if (timeline.HolesBefore(pose.t_ns) == timeline.HolesBefore(last->t_ns)) {
      length_m += (pose.T_w_i.p - last->T_w_i.p).norm();
    }
    last = &pose;
  }
  return length_m;
}

RunScore ScoreAccuracy(const Trajectory& reference, Trajectory estimate,
                       const Eigen::Vector3d& marker_i_m, std::vector<PoseMatch>& matches) {
  if (estimate.has_orientations) {
    for (StampedPose& pose : estimate.poses) pose.T_w_i.p = pose.T_w_i * marker_i_m;
  }
  EvaluationOptions options;
  options.association.method = Association::kInterpolate;
  options.rpe.clear();
  RunScore score;
  score.se3 = EvaluateKeepingMatches(reference, estimate, options, matches);
  const bool with_rotation = score.se3.metrics.ape.rotation_deg.has_value();
  score.posyaw_ape = SummariseApe(
      AbsoluteErrors(matches, Align(matches, {AlignmentKind::kPositionYaw}), with_rotation));
  if (!with_rotation) return score;

  // Nobody asked for these lengths, so one that a short run lacks is worth no warning.
  for (const double length_m : RpeLengthsFor(reference)) {
    const RpeSpec spec{length_m, RpeUnit::kMetres, true, true};
    const std::vector<PosePair> pairs = SelectPairs(matches, spec, 1, true);
    if (!pairs.empty()) score.se3.metrics.rpe.push_back(RelativeError(matches, pairs, spec, 1));
  }
  return score;
}

/// A filter defines its world by the yaw and position of its first pose, and its covariance counts
/// from there. A best fit over the whole path would move the errors out of that frame.
Pose AnchorInFilterWorld(const PoseMatch& first) {
  const Eigen::Matrix3d yaw = BestYaw(first.estimate.R * first.reference.R.transpose());
  return {yaw, first.estimate.p - yaw * first.reference.p};
}

std::optional<NeesSummary> SummariseNees(std::span<const PoseConsistency> poses) {
  std::vector<double> orientation;
  std::vector<double> position;
  std::vector<double> whole;
  for (const PoseConsistency& pose : poses) {
    if (!pose.nees) continue;
    orientation.push_back(pose.nees->orientation);
    position.push_back(pose.nees->position);
    whole.push_back(pose.nees->pose);
  }
  if (whole.empty()) return std::nullopt;
  return NeesSummary{std::ssize(whole), Summarise(orientation), Summarise(position),
                     Summarise(whole)};
}

}  // namespace

std::vector<double> RpeLengthsFor(const Trajectory& reference) {
  const double longest_m = std::min(0.5 * ReferenceLengthM(reference), 1e9);
  std::vector<double> lengths_m;
  for (double tenths = 1; tenths <= 10 * longest_m; tenths *= 10) {
    for (const double digit : {1, 2, 5}) {
      if (digit * tenths / 10 <= longest_m) lengths_m.push_back(digit * tenths / 10);
    }
  }
  while (lengths_m.size() > kRpeLengthCount) lengths_m.erase(lengths_m.begin());
  return lengths_m;
}

RunScore ScoreRun(const Trajectory& reference, const Trajectory& estimate,
                  const Eigen::Vector3d& marker_i_m) {
  std::vector<PoseMatch> matches;
  return ScoreAccuracy(reference, estimate, marker_i_m, matches);
}

RunScore ScoreRun(const Trajectory& reference, std::span<const StateEstimate> estimates,
                  const PoseErrorFunction& pose_error, const Eigen::Vector3d& marker_i_m) {
  Trajectory estimate;
  estimate.poses.reserve(estimates.size());
  for (const StateEstimate& one : estimates) estimate.poses.push_back({one.t_ns, one.state.T_w_i});
  std::vector<PoseMatch> matches;
  RunScore score = ScoreAccuracy(reference, std::move(estimate), marker_i_m, matches);
  if (!reference.has_orientations) return score;

  const Pose T_filter_reference = AnchorInFilterWorld(matches.front());
  for (const PoseMatch& match : matches) {
    score.consistency.push_back(MeasureConsistency(T_filter_reference * match.reference,
                                                   estimates[match.estimate_index], pose_error));
    score.consistency.back().estimate_index = match.estimate_index;
  }
  score.consistency.front().nees.reset();  // Four of its errors are zero by construction.
  score.nees = SummariseNees(score.consistency);
  if (!score.nees) score.consistency.clear();

  const double late_s = ToSeconds(matches.front().t_ns - estimates.front().t_ns);
  if (score.nees && late_s > 2) {
    score.se3.warnings.push_back(fmt::format(
        "ground truth begins {:.1f} s after the filter. Errors of yaw and position count from "
        "there but their covariance from the filter's start, so NEES reads low.",
        late_s));
  }
  return score;
}

}  // namespace rivio
