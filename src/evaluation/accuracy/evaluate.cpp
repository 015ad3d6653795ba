#include "rivio/evaluation/evaluate.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "common/statistics.h"
#include "common/text/display.h"
#include "common/time.h"
#include "evaluation/accuracy/evaluation_checks.h"
#include "evaluation/accuracy/matched_evaluation.h"
#include "evaluation/accuracy/relative_error.h"
#include "evaluation/alignment/free_axes.h"
#include "evaluation/alignment/moments.h"
#include "evaluation/alignment/time_offset.h"
#include "evaluation/explanations/diagnosis.h"
#include "evaluation/explanations/glitches.h"
#include "evaluation/reference/coordinates.h"
#include "evaluation/reference/sampling.h"
#include "evaluation/reference/vertical.h"
#include "geometry/pose_timeline.h"
#include "rivio/common/error.h"
#include "rivio/evaluation/metrics.h"

namespace rivio {
namespace {

Overlap MeasureOverlap(const Trajectory& reference, const Trajectory& estimate,
                       std::span<const PoseMatch> matches, const AssociationOptions& options) {
  Overlap overlap{std::ssize(reference.poses), std::ssize(estimate.poses), 1,
                  matches.back().holes_before - matches.front().holes_before};
  for (size_t i = 1; i < matches.size(); ++i) {
    if (matches[i].holes_before != matches[i - 1].holes_before) continue;
    overlap.path_length_m += (matches[i].reference.p - matches[i - 1].reference.p).norm();
  }
  overlap.reference_share = 1;
  overlap.first_ns = matches.front().t_ns;
  overlap.last_ns = matches.back().t_ns;
  if (!reference.has_stamps || !estimate.has_stamps) return overlap;

  std::vector<bool> covered(estimate.poses.size());
  const PoseTimeline timeline(reference.poses, options.max_gap_s);
  const int64_t offset_ns = ToNanoseconds(options.time_offset_s);
  for (const PoseMatch& match : matches) covered[match.estimate_index] = true;
  for (size_t i = 0; i < covered.size(); ++i) {
    if (!covered[i]) covered[i] = timeline.Covers(estimate.poses[i].t_ns + offset_ns);
  }
  overlap.share = static_cast<double>(std::count(covered.begin(), covered.end(), true)) /
                  static_cast<double>(covered.size());
  const auto reached = std::ranges::count_if(reference.poses, [&](const StampedPose& pose) {
    return EstimateCovers(estimate.poses, pose.t_ns - offset_ns);
  });
  overlap.reference_share =
      static_cast<double>(reached) / static_cast<double>(reference.poses.size());
  return overlap;
}

void WarnOfOverlap(const Trajectory& reference, const Trajectory& estimate,
                   const EvaluationOptions& options, Evaluation& result) {
  const Overlap& overlap = result.overlap;
  if (overlap.share < 0.99 || overlap.holes > 0) {
    result.warnings.push_back(fmt::format(
        "the reference covers {:.1f}% of the estimate's poses{}. Only that overlap is scored.",
        100 * overlap.share,
        overlap.holes == 0 ? "" : " and has " + CountOf(overlap.holes, "hole")));
  }
  const double covered = overlap.share * static_cast<double>(overlap.estimate_poses);
  const auto matched = static_cast<double>(result.metrics.matched_poses);
  if (!reference.has_stamps || !estimate.has_stamps) return;
  if (options.association.method == Association::kInterpolate) {
    const PoseTimeline timeline(reference.poses);
    if (IsSparserThan(timeline, estimate.poses)) {
      result.warnings.push_back(fmt::format(
          "the reference has a pose only every {:.3g} s, so the estimate is interpolated to {} of "
          "those, and nothing is scored between them.",
          ToSeconds(timeline.usual_step_ns()), result.metrics.matched_poses));
    } else if (matched < 0.9 * covered) {
      result.warnings.push_back(
          fmt::format("only {} of the {:.0f} poses in the overlap are near enough to a pose of the "
                      "reference to be scored.",
                      result.metrics.matched_poses, covered));
    }
  } else if (matched < 0.5 * std::min(covered, static_cast<double>(overlap.reference_poses))) {
    result.warnings.push_back(fmt::format(
        "only {} of the {:.0f} poses in the overlap match within {:g} s. --association interpolate "
        "would score them all.",
        result.metrics.matched_poses, covered, options.association.max_diff_s));
  }
}

void AddRelativeErrors(std::span<const PoseMatch> matches, const EvaluationOptions& options,
                       Evaluation& result) {
  result.metrics.drift = KittiDrift(matches, result.alignment.scale);
  for (const RpeSpec& spec : options.rpe) {
    const std::vector<PosePair> pairs =
        SelectPairs(matches, spec, result.alignment.scale, !options.as_evo);
    if (pairs.empty()) {
      result.warnings.push_back(fmt::format(
          "no pair of poses is {:g} {} apart, so that RPE is left out. The overlap has {} poses "
          "over {:.2f} m.",
          spec.delta, Name(spec.unit), matches.size(), result.overlap.path_length_m));
      continue;
    }
    result.metrics.rpe.push_back(RelativeError(matches, pairs, spec, result.alignment.scale));
    const auto across = std::ranges::count_if(pairs, [&](const PosePair& pair) {
      return matches[pair.from].holes_before != matches[pair.to].holes_before;
    });
    if (across > 0) {
      result.warnings.push_back(fmt::format(
          "{} of the {} RPE pairs at {:g} {} span a hole in the reference, as they do in evo.",
          across, pairs.size(), spec.delta, Name(spec.unit)));
    }
  }
}

void AddSharesWithin(const Trajectory& reference, std::vector<double> distances_m,
                     Evaluation& result) {
  constexpr int64_t kControlPointStepNs = 1'500'000'000;
  if (distances_m.empty() && reference.has_stamps &&
      PoseTimeline(reference.poses).usual_step_ns() > kControlPointStepNs)
    distances_m = {0.01, 0.1, 1};
  for (const double distance_m : distances_m) {
    const auto near = std::ranges::count_if(result.errors, [&](const AbsoluteError& error) {
      return error.translation_m <= distance_m;
    });
    result.metrics.within.push_back(
        {distance_m, static_cast<double>(near) / static_cast<double>(result.errors.size())});
  }
}

/// Returns whether the estimate resets.
bool AddParts(std::span<const PoseMatch> matches, const AlignmentOptions& alignment,
              bool with_rotation, Evaluation& result) {
  constexpr size_t kMostNamed = 8;
  std::vector<size_t> bounds = FindResets(matches);
  if (bounds.empty()) return false;
  const size_t resets = bounds.size() - 1;
  bounds.push_back(matches.size());
  std::vector<std::string> names;
  for (size_t i = 0; i <= resets; ++i) {
    const std::span<const PoseMatch> part = matches.subspan(bounds[i], bounds[i + 1] - bounds[i]);
    if (part.size() < 3) continue;
    const ApeResult ape = SummariseApe(AbsoluteErrors(part, Align(part, alignment), with_rotation));
    result.metrics.parts.push_back({part.front().t_ns, part.back().t_ns, ape});
    if (names.size() < kMostNamed)
      names.push_back(fmt::format("{:.3g} m from {:.1f} s", ape.translation_m.rmse,
                                  ToSeconds(part.front().t_ns - matches.front().t_ns)));
  }
  result.warnings.push_back(
      fmt::format("the estimate has {}, where it begins again at its origin, and is scored as it "
                  "is. Aligned alone, its parts have {}.",
                  CountOf(resets, "reset"), JoinText(names, ", ")));
  return true;
}

/// Names the first explanation of the errors that fits. It looks at what the alignment has fitted.
void Diagnose(const Trajectory& reference, const Trajectory& estimate,
              std::span<const PoseMatch> matches, const EvaluationOptions& options,
              EstimateOrigin origin, Evaluation& result) {
  const auto warn = [&](const std::optional<std::string>& warning) {
    if (warning) result.warnings.push_back(*warning);
    return warning.has_value();
  };
  const AlignmentKind kind = options.alignment.kind;
  std::vector<PoseMatch> fitted;
  if (options.alignment.robust_scale_m > 0 && FitsPositions(kind))
    matches = fitted = BestFittingHalf(matches, kind);
  const Moments moments = MomentsOf(matches);
  if (warn(DiagnosePathShape(moments, kind))) return;
  warn(DiagnoseScale(moments, kind));
  // A time offset also turns the orientations, which would then get a wrong diagnosis.
  if (!warn(DiagnoseTimeOffset(reference, estimate, options, result.errors)) &&
      result.metrics.ape.rotation_deg)
    warn(DiagnoseConventions(matches, origin));
}

/// Gives the reference the heights of the estimate, as that is aligned best in the horizontal.
void LendHeights(const AlignmentOptions& options, std::vector<PoseMatch>& matches) {
  constexpr int kMostRounds = 200;
  constexpr double kSettledM = 1e-5;
  double change_m = INFINITY;
  for (int round = 0; round < kMostRounds && change_m > kSettledM; ++round) {
    const Alignment alignment = Align(matches, options);
    change_m = 0;
    for (PoseMatch& match : matches) {
      const double height_m = alignment(match.estimate).p.z();
      change_m = std::max(change_m, std::abs(height_m - match.reference.p.z()));
      match.reference.p.z() = height_m;
    }
  }
}

void FitTimeOffset(const Trajectory& reference, const Trajectory& estimate,
                   EvaluationOptions& options, std::vector<std::string>& warnings) {
  const double offset_s = EstimateTimeOffset(reference, estimate, options);
  if (std::abs(offset_s - options.association.time_offset_s) > 0.999 * options.max_time_offset_s) {
    warnings.push_back(fmt::format(
        "the estimated time offset is at the end of the {:g} s searched. Raise --max-time-offset.",
        options.max_time_offset_s));
  }
  options.association.time_offset_s = offset_s;
}

}  // namespace

Statistics Summarise(std::vector<double> values) {
  const auto count = static_cast<double>(values.size());
  Statistics statistics;
  statistics.mean = std::accumulate(values.begin(), values.end(), 0.0) / count;
  double variance = 0;
  for (const double value : values) variance += std::pow(value - statistics.mean, 2) / count;
  statistics.std = std::sqrt(variance);
  statistics.rmse = std::hypot(statistics.mean, statistics.std);
  statistics.min = std::ranges::min(values);
  statistics.max = std::ranges::max(values);

  statistics.median = 0.5 * (Quantile(values, 0.5) + Median(values));
  return statistics;
}

std::vector<AbsoluteError> AbsoluteErrors(std::span<const PoseMatch> matches,
                                          const Alignment& alignment, bool with_rotation) {
  std::vector<AbsoluteError> errors;
  errors.reserve(matches.size());
  for (const PoseMatch& match : matches) {
    const Pose aligned = alignment(match.estimate);
    errors.push_back({match.t_ns, match.estimate_index, match.holes_before, match.reference.p,
                      aligned.p, (aligned.p - match.reference.p).norm(), std::nullopt});
    if (with_rotation) errors.back().rotation_deg = AngleBetweenDeg(match.reference.R, aligned.R);
  }
  return errors;
}

ApeResult SummariseApe(std::span<const AbsoluteError> errors) {
  std::vector<double> translations_m;
  std::vector<double> rotations_deg;
  for (const AbsoluteError& error : errors) {
    translations_m.push_back(error.translation_m);
    if (error.rotation_deg) rotations_deg.push_back(*error.rotation_deg);
  }
  ApeResult ape{Summarise(std::move(translations_m)), std::nullopt};
  if (!rotations_deg.empty()) ape.rotation_deg = Summarise(std::move(rotations_deg));
  return ape;
}

MatchedEvaluation EvaluateKeepingMatches(const Trajectory& given_reference,
                                         const Trajectory& given_estimate,
                                         const EvaluationOptions& given_options,
                                         EstimateOrigin origin) {
  CheckEvaluationInputs(given_reference, given_estimate, given_options);
  if (!given_estimate.has_heights && given_reference.has_heights)
    throw InputError(
        "the estimate has no heights. Give it as the reference, to score horizontal errors.");
  Evaluation result;
  LocalTrajectories local =
      ToLocalMetres(given_reference, given_estimate, given_options.association,
                    given_options.alignment.kind != AlignmentKind::kNone, result.warnings);
  const Trajectory& reference = local.reference ? *local.reference : given_reference;
  const Trajectory& estimate = local.estimate ? *local.estimate : given_estimate;
  EvaluationOptions options = given_options;
  if (options.estimate_time_offset) FitTimeOffset(reference, estimate, options, result.warnings);
  result.time_offset_s = options.association.time_offset_s;
  std::vector<PoseMatch> matches = Associate(reference, estimate, options.association);
  CheckMatchCount(matches.size(), reference, estimate, options);
  result.metrics.matched_poses = std::ssize(matches);
  result.overlap = MeasureOverlap(reference, estimate, matches, options.association);
  WarnOfOverlap(reference, estimate, options, result);
  if (reference.has_stamps != estimate.has_stamps) {
    result.warnings.emplace_back("one trajectory has no timestamps, so poses are matched by row.");
  }

  const bool with_rotation = reference.has_orientations && estimate.has_orientations;
  if (!with_rotation) {
    result.warnings.push_back(
        fmt::format("the {} has positions only, so rotation errors and RPE are withheld.",
                    reference.has_orientations ? "estimate" : "reference"));
    for (PoseMatch& match : matches)
      match.reference.R = match.estimate.R = Eigen::Matrix3d::Identity();
  }
  if (!reference.has_heights) {
    result.warnings.emplace_back(
        "the reference has no heights, so only horizontal errors are scored.");
    LendHeights(options.alignment, matches);
  }
  result.alignment = options.alignment.kind == AlignmentKind::kPositionYaw
                         ? AlignAboutVertical(matches, options.alignment,
                                              origin == EstimateOrigin::kOwn, result.warnings)
                               .alignment
                         : Align(matches, options.alignment);
  const std::optional<Alignment> turned = with_rotation && !options.as_evo
                                              ? TurnedByOrientations(matches, result.alignment)
                                              : std::nullopt;
  if (turned) {
    result.alignment = *turned;
    result.is_aligned_by_orientations = true;
    result.warnings.emplace_back(
        "the reference is straight or motionless, so the orientations fix the rotation that its "
        "positions leave free.");
  }
  result.errors = AbsoluteErrors(matches, result.alignment, with_rotation);
  result.metrics.ape = SummariseApe(result.errors);
  AddSharesWithin(reference, options.within_m, result);
  const bool resets = origin == EstimateOrigin::kForeign &&
                      AddParts(matches, options.alignment, with_rotation, result);
  if (!resets && !turned) Diagnose(reference, estimate, matches, options, origin, result);
  if (with_rotation) AddRelativeErrors(matches, options, result);
  return {std::move(result), std::move(matches), std::move(local.reference)};
}

Evaluation Evaluate(const Trajectory& reference, const Trajectory& estimate,
                    const EvaluationOptions& options) {
  Evaluation result =
      EvaluateKeepingMatches(reference, estimate, options, EstimateOrigin::kForeign).evaluation;
  if (const size_t count = Glitches(reference, {}).count(); count > 0) {
    result.warnings.push_back(
        fmt::format("the reference holds its pose or jumps in {}, as when motion capture loses the "
                    "body, and is scored as given. "
                    "`rivio run` leaves those times out.",
                    CountOf(count, "place")));
  }
  if (const double share = result.overlap.reference_share.value_or(1); share < 0.75) {
    result.warnings.push_back(fmt::format(
        "the estimate covers only {:.0f}% of the reference, so its errors cannot be set against "
        "those of a whole trajectory.",
        100 * share));
  }
  return result;
}

std::optional<double> LargestErrorAfterS(const Evaluation& evaluation, int64_t start_ns) {
  const auto largest =
      std::ranges::max_element(evaluation.errors, {}, &AbsoluteError::translation_m);
  if (largest == evaluation.errors.end() || std::isnan(largest->translation_m)) return std::nullopt;
  return ToSeconds(largest->t_ns - start_ns);
}

}  // namespace rivio
