#include "evaluation/accuracy/evaluation_checks.h"

#include <fmt/core.h>

#include "common/time.h"
#include "evaluation/alignment/moments.h"
#include "rivio/common/error.h"

namespace rivio {
namespace {

// With these limits, no sum of times overflows and no sum of squares becomes infinite.
constexpr double kMaxSeconds = 4e9;
constexpr int64_t kMaxStampNs = 4'500'000'000'000'000'000;
constexpr double kMaxCoordinateM = 1e15;

void CheckRange(std::string_view what, double value, double min, double max) {
  if (value >= min && value <= max) return;
  throw InputError(fmt::format("{} must be from {:g} to {:g}, not {:g}.", what, min, max, value));
}

void CheckTrajectory(std::string_view name, const Trajectory& trajectory) {
  if (trajectory.poses.empty()) throw InputError(fmt::format("the {} has no poses.", name));
  for (size_t i = 0; i < trajectory.poses.size(); ++i) {
    const StampedPose& pose = trajectory.poses[i];
    std::string_view problem;
    if (!(pose.T_w_i.p.norm() < kMaxCoordinateM) || !pose.T_w_i.R.allFinite()) {
      problem = "is not finite, or over 1e15 m from the origin. Did the estimator diverge?";
    } else if (pose.t_ns > kMaxStampNs || pose.t_ns < -kMaxStampNs / 100) {
      problem = "has a time outside the years 1969 to 2112. Is the first column a timestamp?";
    } else if (i > 0 && pose.t_ns < trajectory.poses[i - 1].t_ns) {
      problem = "is earlier than the one before it. Sort the poses by time.";
    }
    if (!problem.empty())
      throw InputError(fmt::format("pose {} of the {} {}", i + 1, name, problem));
  }
}

void CheckWithoutStamps(const Trajectory& reference, const Trajectory& estimate,
                        const EvaluationOptions& options) {
  if (reference.poses.size() != estimate.poses.size()) {
    throw InputError(fmt::format(
        "poses without timestamps (KITTI) match by row, but the reference has {} and the estimate "
        "{}. Give files of equal length, or both with timestamps.",
        reference.poses.size(), estimate.poses.size()));
  }
  if (options.estimate_time_offset || options.association.time_offset_s != 0) {
    throw InputError("a time offset needs timestamps, and KITTI poses have none.");
  }
  for (const RpeSpec& spec : options.rpe) {
    if (spec.unit == RpeUnit::kSeconds && !estimate.has_stamps) {
      throw InputError(
          "RPE by seconds needs timestamps, and KITTI poses have none. Use frames or m.");
    }
  }
}

std::string DescribeSpan(const Trajectory& trajectory) {
  return fmt::format("{} to {} s ({} poses)", FormatSeconds(trajectory.poses.front().t_ns),
                     FormatSeconds(trajectory.poses.back().t_ns), trajectory.poses.size());
}

}  // namespace

void CheckRpeSpecs(std::span<const RpeSpec> specs) {
  for (const RpeSpec& spec : specs) {
    CheckRange("the RPE delta", spec.delta, 1e-9, 1e9);
    if (spec.unit == RpeUnit::kFrames && spec.delta != std::floor(spec.delta)) {
      throw InputError(fmt::format(
          "an RPE delta in frames must be a whole number, not {:g}. Did you mean the unit m or s?",
          spec.delta));
    }
  }
}

void CheckEvaluationInputs(const Trajectory& reference, const Trajectory& estimate,
                           const EvaluationOptions& options) {
  const AssociationOptions& association = options.association;
  CheckRange("the largest time difference (s)", association.max_diff_s, 0, kMaxSeconds);
  CheckRange("the longest gap (s)", association.max_gap_s, 0, kMaxSeconds);
  CheckRange("the time offset (s)", association.time_offset_s, -kMaxSeconds, kMaxSeconds);
  CheckRange("the largest time offset (s)", options.max_time_offset_s, 1e-6, 1e5);
  CheckRange("the robust scale (m)", options.alignment.robust_scale_m, 0, 1e9);
  if (options.alignment.robust_scale_m > 0) {
    CheckRange("the robust scale (m)", options.alignment.robust_scale_m, 1e-9, 1e9);
  }
  CheckRpeSpecs(options.rpe);
  for (const double distance_m : options.within_m) CheckRange("a distance (m)", distance_m, 0, 1e9);
  CheckTrajectory("reference", reference);
  CheckTrajectory("estimate", estimate);
  if (!reference.has_stamps || !estimate.has_stamps) {
    CheckWithoutStamps(reference, estimate, options);
  }
}

void CheckMatchCount(size_t matches, const Trajectory& reference, const Trajectory& estimate,
                     const EvaluationOptions& options) {
  const size_t needed = FitsPositions(options.alignment.kind) ? 3 : 2;
  if (matches >= needed) return;
  const std::string too_few =
      fmt::format("too few matches: {} poses match, and {} are needed", matches, needed);
  if (!reference.has_stamps || !estimate.has_stamps) throw InputError(too_few + ".");

  const std::string spans = fmt::format("The reference spans {} and the estimate {}",
                                        DescribeSpan(reference), DescribeSpan(estimate));
  const int64_t offset_ns = ToNanoseconds(options.association.time_offset_s);
  if (estimate.poses.front().t_ns + offset_ns > reference.poses.back().t_ns ||
      estimate.poses.back().t_ns + offset_ns < reference.poses.front().t_ns) {
    throw InputError(fmt::format(
        "the trajectories do not overlap in time. {}. Are they of the same recording? A time "
        "offset of {} s would make them start together.",
        spans, FormatSeconds(reference.poses.front().t_ns - estimate.poses.front().t_ns)));
  }
  std::string_view cure;
  if (std::min(reference.poses.size(), estimate.poses.size()) >= needed) {
    cure = options.association.method == Association::kNearest
               ? " Raise --max-diff, or use --association interpolate."
               : " If both are too sparse to interpolate, `rivio eval --max-gap` allows it anyway.";
  }
  throw InputError(fmt::format("{}. {}.{}", too_few, spans, cure));
}

}  // namespace rivio
