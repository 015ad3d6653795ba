#include "geometry/pose_timeline.h"

#include <algorithm>

#include "common/statistics.h"
#include "common/time.h"

namespace rivio {
namespace {

/// Halfway along it, an acceleration of 1 m/s^2 leaves the chord by 8 mm.
constexpr double kLongestSupportedStepS = 0.25;

int64_t UsualStepNs(std::span<const StampedPose> poses) {
  std::vector<int64_t> steps_ns;
  for (size_t i = 1; i < poses.size(); ++i) {
    if (poses[i].t_ns > poses[i - 1].t_ns) steps_ns.push_back(poses[i].t_ns - poses[i - 1].t_ns);
  }
  return steps_ns.empty() ? 0 : Quantile(steps_ns, 0.5);
}

int64_t AutomaticMaxGapNs(int64_t usual_step_ns) {
  const double gap_s = std::min(kStepsInShortestHole * ToSeconds(usual_step_ns), 1e9);
  return std::max(kShortestHoleNs, ToNanoseconds(gap_s));
}

}  // namespace

PoseTimeline::PoseTimeline(std::span<const StampedPose> poses, double max_gap_s)
    : poses_(poses),
      usual_step_ns_(UsualStepNs(poses)),
      gap_is_given_(max_gap_s > 0),
      max_gap_ns_(gap_is_given_ ? ToNanoseconds(max_gap_s) : AutomaticMaxGapNs(usual_step_ns_)) {
  for (size_t i = 1; i < poses.size(); ++i) {
    if (poses[i].t_ns - poses[i - 1].t_ns > max_gap_ns_) hole_ends_ns_.push_back(poses[i].t_ns);
  }
}

size_t PoseTimeline::FirstAtOrAfter(int64_t t_ns) const {
  return static_cast<size_t>(std::ranges::lower_bound(poses_, t_ns, {}, &StampedPose::t_ns) -
                             poses_.begin());
}

size_t PoseTimeline::Nearest(int64_t t_ns) const {
  const size_t after = FirstAtOrAfter(t_ns);
  if (after == 0) return 0;
  const int64_t before_ns = poses_[after - 1].t_ns;
  if (after < poses_.size() && poses_[after].t_ns - t_ns < t_ns - before_ns) return after;
  return FirstAtOrAfter(before_ns);
}

bool PoseTimeline::Covers(int64_t t_ns) const {
  const size_t after = FirstAtOrAfter(t_ns);
  if (after == poses_.size()) return false;
  if (poses_[after].t_ns == t_ns) return true;
  return after > 0 && poses_[after].t_ns - poses_[after - 1].t_ns <= max_gap_ns_;
}

PoseTimeline::Bracket PoseTimeline::Around(int64_t t_ns) const {
  const size_t after = FirstAtOrAfter(t_ns);
  if (after == poses_.size()) return {after - 1, after - 1};
  if (after == 0 || poses_[after].t_ns == t_ns) return {after, after};
  const int64_t before_ns = poses_[after - 1].t_ns;
  return {after - 1, after,
          ToSeconds(t_ns - before_ns) / ToSeconds(poses_[after].t_ns - before_ns)};
}

double PoseTimeline::InterpolationErrorS2(int64_t t_ns) const {
  const auto [before, after, fraction] = Around(t_ns);
  const double step_s = ToSeconds(poses_[after].t_ns - poses_[before].t_ns);
  return 0.5 * fraction * (1 - fraction) * step_s * step_s;
}

bool PoseTimeline::Supports(int64_t t_ns) const {
  constexpr double kLargestErrorS2 = kLongestSupportedStepS * kLongestSupportedStepS / 8;
  return Covers(t_ns) && (gap_is_given_ || InterpolationErrorS2(t_ns) <= kLargestErrorS2);
}

Pose PoseTimeline::At(int64_t t_ns) const {
  const auto [before, after, fraction] = Around(t_ns);
  if (before == after) return poses_[after].T_w_i;
  return Interpolate(poses_[before].T_w_i, poses_[after].T_w_i, fraction);
}

Eigen::Vector3d PoseTimeline::VelocityAt(int64_t t_ns) const {
  const size_t after = FirstAtOrAfter(t_ns);
  if (after == 0 || after == poses_.size()) return Eigen::Vector3d::Zero();
  const StampedPose& a = poses_[after - 1];
  const StampedPose& b = poses_[after];
  return (b.T_w_i.p - a.T_w_i.p) / ToSeconds(b.t_ns - a.t_ns);
}

int PoseTimeline::HolesBefore(int64_t t_ns) const {
  return static_cast<int>(std::ranges::upper_bound(hole_ends_ns_, t_ns) - hole_ends_ns_.begin());
}

}  // namespace rivio
