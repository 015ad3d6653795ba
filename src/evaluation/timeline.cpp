#include "evaluation/timeline.h"

#include <algorithm>

#include "rivio/common/time.h"

namespace rivio {
namespace {

// A few dropped samples are no hole: a straight line bridges them within millimetres.
constexpr int64_t kShortestHoleNs = 150'000'000;
constexpr double kStepsInShortestHole = 4.5;

int64_t AutomaticMaxGapNs(std::span<const StampedPose> poses) {
  std::vector<int64_t> steps_ns;
  for (size_t i = 1; i < poses.size(); ++i) {
    if (poses[i].t_ns > poses[i - 1].t_ns) steps_ns.push_back(poses[i].t_ns - poses[i - 1].t_ns);
  }
  if (steps_ns.empty()) return kShortestHoleNs;
  const auto median = steps_ns.begin() + (std::ssize(steps_ns) - 1) / 2;
  std::ranges::nth_element(steps_ns, median);
  const double gap_s = std::min(kStepsInShortestHole * ToSeconds(*median), 1e9);
  return std::max(kShortestHoleNs, ToNanoseconds(gap_s));
}

}  // namespace

Timeline::Timeline(std::span<const StampedPose> poses, double max_gap_s)
    : poses_(poses),
      max_gap_ns_(max_gap_s > 0 ? ToNanoseconds(max_gap_s) : AutomaticMaxGapNs(poses)) {
  for (size_t i = 1; i < poses.size(); ++i) {
    if (poses[i].t_ns - poses[i - 1].t_ns > max_gap_ns_) hole_ends_ns_.push_back(poses[i].t_ns);
  }
}

size_t Timeline::FirstAtOrAfter(int64_t t_ns) const {
  return static_cast<size_t>(std::ranges::lower_bound(poses_, t_ns, {}, &StampedPose::t_ns) -
                             poses_.begin());
}

size_t Timeline::Nearest(int64_t t_ns) const {
  const size_t after = FirstAtOrAfter(t_ns);
  if (after == 0) return 0;
  const int64_t before_ns = poses_[after - 1].t_ns;
  if (after < poses_.size() && poses_[after].t_ns - t_ns < t_ns - before_ns) return after;
  return FirstAtOrAfter(before_ns);
}

bool Timeline::Covers(int64_t t_ns) const {
  const size_t after = FirstAtOrAfter(t_ns);
  if (after == poses_.size()) return false;
  if (poses_[after].t_ns == t_ns) return true;
  return after > 0 && poses_[after].t_ns - poses_[after - 1].t_ns <= max_gap_ns_;
}

Pose Timeline::At(int64_t t_ns) const {
  const size_t after = FirstAtOrAfter(t_ns);
  if (after == poses_.size()) return poses_.back().T_w_i;
  const StampedPose& b = poses_[after];
  if (after == 0 || b.t_ns == t_ns) return b.T_w_i;
  const StampedPose& a = poses_[after - 1];
  return Interpolate(a.T_w_i, b.T_w_i, ToSeconds(t_ns - a.t_ns) / ToSeconds(b.t_ns - a.t_ns));
}

Eigen::Vector3d Timeline::VelocityAt(int64_t t_ns) const {
  const size_t after = FirstAtOrAfter(t_ns);
  if (after == 0 || after == poses_.size()) return Eigen::Vector3d::Zero();
  const StampedPose& a = poses_[after - 1];
  const StampedPose& b = poses_[after];
  return (b.T_w_i.p - a.T_w_i.p) / ToSeconds(b.t_ns - a.t_ns);
}

int Timeline::HolesBefore(int64_t t_ns) const {
  return static_cast<int>(std::ranges::upper_bound(hole_ends_ns_, t_ns) - hole_ends_ns_.begin());
}

}  // namespace rivio
