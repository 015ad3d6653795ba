#include "rivio/evaluation/run_score.h"

#include <fmt/core.h>

#include "common/statistics.h"
#include "common/time.h"
#include "evaluation/accuracy/matched_evaluation.h"
#include "evaluation/accuracy/relative_error.h"
#include "evaluation/alignment/free_axes.h"
#include "evaluation/alignment/moments.h"
#include "evaluation/consistency/adjusted_nees.h"
#include "evaluation/consistency/nees.h"
#include "evaluation/indexed_score.h"
#include "evaluation/reference/sampling.h"
#include "evaluation/reference/vertical.h"
#include "geometry/pose_timeline.h"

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

/// Leaves the rotation APE and, if the positions have their shape, the error of that.
void WithholdLengths(PositionTrust positions, std::span<const PoseMatch> matches, RunScore& score) {
  Metrics& metrics = score.se3.metrics;
  if (positions == PositionTrust::kUnscaled)
    score.shape_error_percent =
        100 * metrics.ape.translation_m.rmse / std::sqrt(MomentsOf(matches).of_reference().trace());
  metrics = {metrics.matched_poses, {{NAN, NAN, NAN, NAN, NAN, NAN}, metrics.ape.rotation_deg}, {}};
  score.posyaw_ape = {metrics.ape.translation_m, std::nullopt};
  score.se3.overlap.path_length_m = NAN;
  for (AbsoluteError& error : score.se3.errors) error.translation_m = NAN;
}

ApeResult ApeAfter(const Alignment& alignment, std::span<const PoseMatch> matches,
                   bool with_rotation) {
  const std::optional<Alignment> turned =
      with_rotation ? TurnedByOrientations(matches, alignment) : std::nullopt;
  return SummariseApe(AbsoluteErrors(matches, turned.value_or(alignment), with_rotation));
}

/// Nobody asked for these lengths, so one that a short run lacks is worth no warning.
void AddUsualRpe(const Trajectory& reference, std::span<const PoseMatch> matches,
                 Metrics& metrics) {
  for (const double length_m : RpeLengthsFor(reference)) {
    const RpeSpec spec{length_m, RpeUnit::kMetres, true, true};
    const std::vector<PosePair> pairs = SelectPairs(matches, spec, 1, true);
    if (!pairs.empty()) metrics.rpe.push_back(RelativeError(matches, pairs, spec, 1));
  }
}

/// Leaves the reference of `matches` in a world with z up.
RunScore ScoreAccuracy(const Trajectory& reference, const Trajectory& of_imu,
                       const ReferenceModel& model, EstimateOrigin origin,
                       std::vector<PoseMatch>& matches) {
  const Eigen::Vector3d& marker_i_m = model.marker_i_m;
  std::optional<Trajectory> of_marker;
  if (of_imu.has_orientations && !marker_i_m.isZero(0)) {
    for (StampedPose& pose : of_marker.emplace(of_imu).poses)
      pose.T_w_i.p = pose.T_w_i * marker_i_m;
  }
  const Trajectory& estimate = of_marker ? *of_marker : of_imu;
  EvaluationOptions options;
  options.association.method = Association::kInterpolate;
  options.rpe = model.rpe;
  options.within_m = model.within_m;
  if (model.positions == PositionTrust::kUnscaled) options.alignment.kind = AlignmentKind::kSim3;
  RunScore score;
  MatchedEvaluation matched = EvaluateKeepingMatches(reference, estimate, options, origin);
  score.se3 = std::move(matched.evaluation);
  matches = std::move(matched.matches);
  if (model.positions != PositionTrust::kMetric) {
    WithholdLengths(model.positions, matches, score);
    return score;
  }
  if (reference.has_stamps) score.growth = GrowthOfError(matches, score.se3.errors);
  const bool with_rotation = score.se3.metrics.ape.rotation_deg.has_value();
  const LevelledAlignment posyaw = AlignAboutVertical(
      matches, {AlignmentKind::kPositionYaw}, origin == EstimateOrigin::kOwn, score.se3.warnings);
  score.posyaw_ape = ApeAfter(posyaw.alignment, matches, with_rotation);
  score.sim3_ape = ApeAfter(ClosedFormAlignment(MomentsOf(matches), AlignmentKind::kSim3), matches,
                            with_rotation);
  if (!with_rotation) return score;

  score.origin_ape =
      SummariseApe(AbsoluteErrors(matches, Align(matches, {AlignmentKind::kOrigin}), true));
  if (model.rpe.empty())
    AddUsualRpe(matched.converted_reference ? *matched.converted_reference : reference, matches,
                score.se3.metrics);
  for (PoseMatch& match : matches)
    match.reference = Pose{posyaw.R_level_reference} * match.reference;
  return score;
}

/// A filter defines its world by the yaw and position of its first pose, and its covariance counts
/// from there. A best fit over the whole path would move the errors out of that frame.
Pose AnchorInFilterWorld(const PoseMatch& first) {
  const Eigen::Matrix3d yaw = BestYaw(first.estimate.R * first.reference.R.transpose());
  return {yaw, first.estimate.p - yaw * first.reference.p};
}

/// Between two estimates, the nearer one lends its covariance.
StateEstimate EstimateAt(const PoseMatch& match, const Indexed<StateEstimate>& estimates) {
  StateEstimate estimate = estimates.at(match.estimate_index);
  if (estimate.t_ns != match.t_ns) estimate.state.T_w_i = match.estimate;
  estimate.t_ns = match.t_ns;
  return estimate;
}

Eigen::Vector3d AngularRateAt(size_t index, const Indexed<StateEstimate>& estimates) {
  const StateEstimate a = estimates.at(index > 0 ? index - 1 : 0);
  const StateEstimate b = estimates.at(std::min(index + 1, estimates.count - 1));
  if (a.t_ns == b.t_ns) return Eigen::Vector3d::Zero();
  return LogSo3(b.state.T_w_i.R * a.state.T_w_i.R.transpose()) / ToSeconds(b.t_ns - a.t_ns);
}

ReferenceNoise NoiseAtMatches(const Trajectory& reference, const ReferenceModel& model,
                              std::span<const PoseMatch> matches) {
  const ReferenceNoise scatter = model.scatter ? *model.scatter : MeasureScatter(reference);
  // Interpolation averages two poses, and so removes up to half of their scatter's variance.
  const PoseTimeline timeline(reference.poses);
  double kept = 0;
  for (const PoseMatch& match : matches) {
    const double fraction = timeline.Around(match.t_ns).fraction;
    kept += 1 - 2 * fraction * (1 - fraction);
  }
  const double factor = std::sqrt(kept / static_cast<double>(matches.size()));
  return {std::max(factor * scatter.position_m, model.least_noise.position_m),
          std::max(factor * scatter.rotation_deg, model.least_noise.rotation_deg)};
}

std::optional<AdjustedNees> AdjustedNeesOf(const Trajectory& reference, const ReferenceModel& model,
                                           std::span<const PoseMatch> all_matches,
                                           const Indexed<StateEstimate>& estimates,
                                           const PoseErrorFunction& pose_error) {
  constexpr size_t kMostFittedPoses = 600;
  const std::vector<PoseMatch> matches = Thinned(all_matches, kMostFittedPoses);
  std::vector<ReferencedEstimate> poses;
  poses.reserve(matches.size());
  for (const PoseMatch& match : matches) {
    const StateEstimate estimate = EstimateAt(match, estimates);
    poses.push_back({match.t_ns, match.reference, estimate.state.T_w_i, estimate.pose_covariance,
                     AngularRateAt(match.estimate_index, estimates), estimate.state.v_w_mps});
  }
  return AdjustNees(poses, NoiseAtMatches(reference, model, matches), pose_error);
}

struct StatedErrors {
  Pose T_filter_reference;
  const Indexed<StateEstimate>& estimates;
  const PoseErrorFunction& pose_error;
};

void AddConsistency(const StatedErrors& stated, std::vector<PoseMatch>& matches, RunScore& score) {
  std::vector<Nees> values;
  values.reserve(matches.size());
  score.consistency.reserve(matches.size());
  for (PoseMatch& match : matches) {
    match.reference = stated.T_filter_reference * match.reference;
    PoseConsistency pose =
        MeasureConsistency(match.reference, EstimateAt(match, stated.estimates), stated.pose_error);
    pose.estimate_index = match.estimate_index;
    if (score.consistency.empty())
      pose.nees.reset();  // The anchor may have zeroed four of its errors.
    if (pose.nees) values.push_back(*pose.nees);
    score.consistency.push_back(pose);
  }
  score.nees = SummariseNees(values);
  if (!score.nees) score.consistency.clear();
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
  return ScoreForeignRun(reference, {marker_i_m}, estimate, {});
}

RunScore ScoreRun(const Trajectory& reference, std::span<const StateEstimate> estimates,
                  const PoseErrorFunction& pose_error, const Eigen::Vector3d& marker_i_m) {
  return ScoreRunAgainst(reference, {marker_i_m}, estimates, pose_error);
}

RunScore ScoreRunAgainst(const Trajectory& reference, const ReferenceModel& model,
                         std::span<const StateEstimate> estimates,
                         const PoseErrorFunction& pose_error) {
  const Indexed<StateEstimate> indexed = AsIndexed(estimates);
  return ScoreIndexedRun(reference, model, PosesOf(indexed), indexed, pose_error);
}

RunScore ScoreForeignRun(const Trajectory& reference, const ReferenceModel& model,
                         const Trajectory& estimate, std::span<const Matrix6d> covariances) {
  std::vector<PoseMatch> matches;
  RunScore score = ScoreAccuracy(reference, estimate, model, EstimateOrigin::kForeign, matches);
  if (covariances.empty() || !score.se3.metrics.ape.rotation_deg ||
      model.positions != PositionTrust::kMetric)
    return score;
  const std::vector<StampedPose>& poses = estimate.poses;
  const Indexed<StateEstimate> estimates = {
      poses.size(), [&](size_t i) {
        return StateEstimate{poses[i].t_ns, {poses[i].T_w_i}, covariances[i]};
      }};
  AddConsistency({AnchorInForeignWorld(matches, covariances), estimates, WorldPoseError}, matches,
                 score);
  return score;
}

Trajectory PosesOf(const Indexed<StateEstimate>& estimates) {
  Trajectory trajectory;
  trajectory.poses.reserve(estimates.count);
  for (size_t i = 0; i < estimates.count; ++i) {
    const StateEstimate estimate = estimates.at(i);
    trajectory.poses.push_back({estimate.t_ns, estimate.state.T_w_i});
  }
  return trajectory;
}

RunScore ScoreIndexedRun(const Trajectory& reference, const ReferenceModel& model,
                         const Trajectory& poses, const Indexed<StateEstimate>& estimates,
                         const PoseErrorFunction& pose_error) {
  std::vector<PoseMatch> matches;
  RunScore score = ScoreAccuracy(reference, poses, model, EstimateOrigin::kOwn, matches);
  if (!reference.has_orientations || model.positions != PositionTrust::kMetric) return score;

  AddConsistency({AnchorInFilterWorld(matches.front()), estimates, pose_error}, matches, score);
  if (!score.nees) return score;
  score.nees_adjusted = AdjustedNeesOf(reference, model, matches, estimates, pose_error);

  const double late_s = ToSeconds(matches.front().t_ns - poses.poses.front().t_ns);
  if (late_s > 2) {
    score.se3.warnings.push_back(fmt::format(
        "ground truth begins {:.1f} s after the filter. Errors of yaw and position count from "
        "there but their covariance from the filter's start, so NEES reads low.",
        late_s));
  }
  return score;
}

}  // namespace rivio
