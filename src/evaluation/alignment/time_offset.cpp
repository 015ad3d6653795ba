#include "evaluation/alignment/time_offset.h"

#include <fmt/core.h>

#include <limits>

#include "common/statistics.h"
#include "common/time.h"
#include "evaluation/alignment/alignment_problem.h"
#include "evaluation/explanations/diagnosis.h"
#include "evaluation/reference/sampling.h"

namespace rivio {
namespace {

constexpr size_t kPosesOnGrid = 300;
constexpr size_t kPosesInFit = 5000;
constexpr double kGridStepS = 0.05;
constexpr double kMaxGridSteps = 2000;  // On each side.

std::vector<PoseMatch> MatchesAt(const PoseTimeline& reference,
                                 std::span<const StampedPose> estimate, double offset_s) {
  std::vector<PoseMatch> matches;
  for (const StampedPose& pose : estimate) {
    const int64_t t_ns = pose.t_ns + ToNanoseconds(offset_s);
    if (reference.Supports(t_ns)) matches.push_back({t_ns, 0, 0, reference.At(t_ns), pose.T_w_i});
  }
  return matches;
}

/// Relative to the reference's variance, or a short overlap at rest would fit best.
double Misfit(std::span<const PoseMatch> matches, AlignmentKind kind) {
  const Moments moments = MomentsOf(matches);
  return AlignedMeanSquareM2(moments, kind) / (moments.of_reference().trace() + 1e-12);
}

/// A time offset makes errors in proportion to the velocity. Testing that is far cheaper than a
/// search.
bool ErrorsFollowVelocity(std::span<const AbsoluteError> errors) {
  constexpr double kLeastExplainedShare = 0.3;
  double product = 0;
  double speeds = 0;
  double sizes = 0;
  for (size_t i = 1; i < errors.size(); ++i) {
    const AbsoluteError& before = errors[i - 1];
    const AbsoluteError& after = errors[i];
    if (after.t_ns == before.t_ns || after.holes_before != before.holes_before) continue;
    const Eigen::Vector3d velocity_mps =
        (after.reference_m - before.reference_m) / ToSeconds(after.t_ns - before.t_ns);
    product += velocity_mps.dot(after.aligned_m - after.reference_m);
    speeds += velocity_mps.squaredNorm();
    sizes += after.translation_m * after.translation_m;
  }
  return product * product > kLeastExplainedShare * speeds * sizes;
}

double SearchGrid(const PoseTimeline& reference, std::span<const StampedPose> estimate,
                  AlignmentKind kind, double centre_s, double reach_s) {
  const int steps = static_cast<int>(std::min(std::ceil(reach_s / kGridStepS), kMaxGridSteps));
  std::vector<double> offsets_s = {centre_s};
  for (int i = 1; i <= steps; ++i) {
    for (const int side : {-1, 1}) offsets_s.push_back(centre_s + reach_s * side * i / steps);
  }
  size_t most_matches = 0;
  for (const double offset_s : offsets_s) {
    most_matches = std::max(most_matches, MatchesAt(reference, estimate, offset_s).size());
  }
  double best_s = centre_s;
  double best_misfit = std::numeric_limits<double>::infinity();
  for (const double offset_s : offsets_s) {
    const std::vector<PoseMatch> matches = MatchesAt(reference, estimate, offset_s);
    if (matches.size() < std::max<size_t>(4, most_matches / 2)) continue;
    const double misfit = Misfit(matches, kind);
    if (misfit < best_misfit - 1e-12) {
      best_misfit = misfit;
      best_s = offset_s;
    }
  }
  return best_s;
}

}  // namespace

double EstimateTimeOffset(const Trajectory& reference, const Trajectory& estimate,
                          const EvaluationOptions& options) {
  if (IsSparserThan(PoseTimeline(reference.poses), estimate.poses)) {
    EvaluationOptions reversed = options;
    reversed.association.time_offset_s *= -1;
    const Trajectory& dense = estimate;
    const Trajectory& sparse = reference;
    return -EstimateTimeOffset(dense, sparse, reversed);
  }
  AlignmentOptions alignment = options.alignment;
  if (!FitsPositions(alignment.kind)) alignment.kind = AlignmentKind::kSe3;
  const PoseTimeline timeline(reference.poses, options.association.max_gap_s);
  const double coarse_s =
      SearchGrid(timeline, Thinned(estimate.poses, kPosesOnGrid), alignment.kind,
                 options.association.time_offset_s, options.max_time_offset_s);

  const std::vector<PoseMatch> matches =
      MatchesAt(timeline, Thinned(estimate.poses, kPosesInFit), coarse_s);
  if (matches.size() < 4) return coarse_s;
  AlignmentProblem problem(MomentsOf(matches), alignment);
  for (const PoseMatch& match : matches) {
    problem.AddTimedPosition(match.estimate.p, timeline, match.t_ns);
  }
  problem.Solve();
  return std::clamp(coarse_s + problem.time_offset_s(),
                    options.association.time_offset_s - options.max_time_offset_s,
                    options.association.time_offset_s + options.max_time_offset_s);
}

std::optional<std::string> DiagnoseTimeOffset(const Trajectory& reference,
                                              const Trajectory& estimate,
                                              const EvaluationOptions& options,
                                              std::span<const AbsoluteError> errors) {
  constexpr size_t kFewestMatches = 30;
  constexpr double kSmallestOffsetS = 0.002;
  const AlignmentKind kind = options.alignment.kind;
  if (!reference.has_stamps || !estimate.has_stamps || options.estimate_time_offset ||
      !FitsPositions(kind) || !ErrorsFollowVelocity(errors)) {
    return std::nullopt;
  }
  const double given_s = options.association.time_offset_s;
  const double best_s = EstimateTimeOffset(reference, estimate, options);
  if (std::abs(best_s - given_s) < kSmallestOffsetS) return std::nullopt;
  const PoseTimeline timeline(reference.poses, options.association.max_gap_s);
  const std::vector<StampedPose> sample = Thinned(estimate.poses, kPosesInFit);
  const std::vector<PoseMatch> given = MatchesAt(timeline, sample, given_s);
  const std::vector<PoseMatch> best = MatchesAt(timeline, sample, best_s);
  if (std::min(given.size(), best.size()) < kFewestMatches) return std::nullopt;
  const double given_m = std::sqrt(AlignedMeanSquareM2(MomentsOf(given), kind));
  const double best_m = std::sqrt(AlignedMeanSquareM2(MomentsOf(best), kind));
  if (kFarBetter * best_m >= given_m) return std::nullopt;
  return fmt::format(
      "stamps are scored as given, but positions would fit far better ({:.3g} m instead of {:.3g}) "
      "with {:+.3f} s added to the estimate's. Is the reference on another clock? "
      "`rivio eval --estimate-time-offset` allows for that.",
      best_m, given_m, best_s);
}

}  // namespace rivio
