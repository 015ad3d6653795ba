#include "evaluation/explanations/glitches.h"

#include <Eigen/Geometry>
#include <algorithm>
#include <cmath>

#include "common/statistics.h"
#include "common/time.h"
#include "rivio/geometry/so3.h"

namespace rivio {
namespace {

using Poses = std::span<const StampedPose>;

double StepM(Poses poses, size_t to) {
  return (poses[to].T_w_i.p - poses[to - 1].T_w_i.p).norm();
}

/// Of the poses from `first` to `last`. One at either end of the file reaches beyond it.
Glitch GlitchOf(Poses poses, size_t first, size_t last) {
  return {first > 0 ? poses[first - 1].t_ns : INT64_MIN,
          last + 1 < poses.size() ? poses[last + 1].t_ns : INT64_MAX};
}

/// A body comes to rest and leaves it gently. A held pose ends in a jump, or begins at full speed.
void FindHolds(Poses poses, std::vector<Glitch>& glitches) {
  constexpr double kLeastJumpM = 0.002;
  constexpr double kFullSpeedMps = 0.2;
  for (size_t first = 0, last = 0; first + 1 < poses.size(); first = ++last) {
    while (last + 1 < poses.size() && StepM(poses, last + 1) == 0) ++last;
    if (poses[last].t_ns == poses[first].t_ns) continue;
    const auto speed_mps = [&](size_t to) {
      return StepM(poses, to) / std::max(ToSeconds(poses[to].t_ns - poses[to - 1].t_ns), 1e-3);
    };
    const bool is_at_end = last + 2 >= poses.size();
    if (is_at_end
            ? first > 1 && speed_mps(first) > std::max(kFullSpeedMps, 0.8 * speed_mps(first - 1))
            : StepM(poses, last + 1) > kLeastJumpM &&
                  speed_mps(last + 1) > 1.5 * speed_mps(last + 2)) {
      // The first is the last that was seen, unless the source jumped to a pose that stands for
      // none.
      const bool is_seen = first > 1 && speed_mps(first) < kFullSpeedMps + 3 * speed_mps(first - 1);
      glitches.push_back(GlitchOf(poses, is_seen ? first + 1 : first, last));
    }
  }
}

/// What one step holds beyond any motion.
struct Jump {
  size_t to = 0;
  Eigen::Vector3d shift_m = Eigen::Vector3d::Zero();
  Eigen::Matrix3d turn = Eigen::Matrix3d::Identity();  ///< In the body's frame.

  double turn_rad() const { return LogSo3(turn).norm(); }
};

std::vector<Jump> FindJumps(Poses poses, const MotionLimits& limits) {
  constexpr double kLeastShiftM = 0.1;
  constexpr double kLeastTurnRad = 0.2;
  constexpr double kTimesUsual = 10;
  const auto step_s = [&](size_t to) { return ToSeconds(poses[to].t_ns - poses[to - 1].t_ns); };
  const auto excess_m = [&](size_t to) {
    // Of five steps' velocities, the median is neither the jump's nor that of its return.
    const size_t first = std::clamp<size_t>(to, 3, poses.size() - 3) - 2;
    Eigen::Vector3d excess = poses[to].T_w_i.p - poses[to - 1].T_w_i.p;
    for (int axis = 0; axis < 3; ++axis) {
      std::array<double, 5> speeds{};
      for (size_t i = first; i < first + 5; ++i)
        speeds[i - first] =
            (poses[i].T_w_i.p - poses[i - 1].T_w_i.p)[axis] / std::max(step_s(i), 1e-3);
      excess[axis] -= step_s(to) * Median(speeds);
    }
    return excess;
  };
  std::vector<double> usual_m;
  for (size_t to = 1; to < poses.size(); to += 1 + poses.size() / 1000)
    usual_m.push_back(excess_m(to).norm());
  const double least_m = std::max(kLeastShiftM, kTimesUsual * Quantile(usual_m, 0.9));
  std::vector<Jump> jumps;
  for (size_t to = 1; to < poses.size(); ++to) {
    const double largest_m = least_m + 3 * limits.accel_mps2 * step_s(to) * step_s(to);
    const double largest_rad = kLeastTurnRad + 1.5 * limits.rate_radps * step_s(to);
    const Eigen::Matrix3d turn = poses[to - 1].T_w_i.R.transpose() * poses[to].T_w_i.R;
    const bool shifts = StepM(poses, to) > largest_m &&
                        excess_m(to).norm() > std::max(largest_m, 0.6 * StepM(poses, to));
    const bool turns = largest_rad < M_PI && turn.trace() < 1 + 2 * std::cos(largest_rad);
    if (shifts || turns)
      jumps.push_back({to, shifts ? excess_m(to) : Eigen::Vector3d::Zero(),
                       turns ? turn : Eigen::Matrix3d::Identity()});
  }
  return jumps;
}

/// Goes from sound poses through `jumps`, forward or back, and finds the stretches that lie astray
/// until a later jump brings them back.
void FollowJumps(Poses poses, std::span<const Jump> jumps, bool forward, double harmless_m,
                 std::vector<Glitch>& glitches) {
  const auto add = [&](size_t one, size_t other) {
    glitches.push_back(GlitchOf(poses, std::min(one, other), std::max(one, other) - 1));
  };
  for (size_t left = 0; left < jumps.size(); ++left) {
    Jump sum = jumps[left];
    size_t back = left + 1;
    for (; back < jumps.size(); ++back) {
      sum.shift_m += jumps[back].shift_m;
      sum.turn = forward ? sum.turn * jumps[back].turn : jumps[back].turn * sum.turn;
      const auto has_undone = [](double rest, double size) { return size == 0 || rest < size / 2; };
      if (has_undone(sum.shift_m.norm(), jumps[left].shift_m.norm()) &&
          has_undone(sum.turn_rad(), jumps[left].turn_rad()))
        break;
    }
    if (back < jumps.size()) {
      add(jumps[left].to, jumps[back].to);
      left = back;
    } else if (jumps[left].shift_m.norm() > harmless_m || jumps[left].turn_rad() > 0) {
      return add(jumps[left].to, forward ? poses.size() : 0);
    }
  }
}

void FindStrays(Poses poses, const MotionLimits& limits, std::vector<Glitch>& glitches) {
  constexpr size_t kFewestPoses = 20;
  constexpr size_t kMostJumps = 2000;
  if (poses.size() < kFewestPoses) return;
  std::vector<Jump> jumps = FindJumps(poses, limits);
  if (jumps.empty() || jumps.size() > kMostJumps) return;
  // The longest stretch without a jump is taken to be sound.
  const auto bound = [&](size_t jump) {
    return jump == 0 ? 0 : jump > jumps.size() ? poses.size() : jumps[jump - 1].to;
  };
  size_t before = 0;
  for (size_t i = 1; i <= jumps.size(); ++i) {
    if (bound(i + 1) - bound(i) > bound(before + 1) - bound(before)) before = i;
  }
  Eigen::AlignedBox3d extent_m;
  for (size_t i = bound(before); i < bound(before + 1); ++i) extent_m.extend(poses[i].T_w_i.p);
  // A receiver's fix steps now and then, which is a part of its noise.
  const double harmless_m = 0.02 * extent_m.diagonal().norm();
  std::ranges::reverse(std::span(jumps).first(before));
  FollowJumps(poses, std::span(jumps).first(before), false, harmless_m, glitches);
  FollowJumps(poses, std::span(jumps).subspan(before), true, harmless_m, glitches);
}

}  // namespace

MotionLimits LimitsOf(std::span<const ImuSample> imu) {
  MotionLimits limits = {0, 0};
  for (const ImuSample& sample : imu) {
    limits.rate_radps = std::max(limits.rate_radps, sample.gyro_radps.norm());
    limits.accel_mps2 = std::max(limits.accel_mps2, sample.accel_mps2.norm());
  }
  return limits;
}

Glitches::Glitches(const Trajectory& reference, const MotionLimits& limits) {
  if (!reference.has_stamps) return;
  FindHolds(reference.poses, spans_);
  std::vector<Glitch> all = spans_;
  FindStrays(SoundOf(reference.poses), limits, all);
  std::ranges::sort(all, {}, &Glitch::after_ns);
  spans_.clear();
  for (const Glitch& glitch : all) {
    if (spans_.empty() || glitch.after_ns >= spans_.back().before_ns) spans_.push_back(glitch);
    spans_.back().before_ns = std::max(spans_.back().before_ns, glitch.before_ns);
  }
}

bool Glitches::Hold(int64_t t_ns) const {
  const auto span = std::ranges::upper_bound(spans_, t_ns, {}, &Glitch::before_ns);
  return span != spans_.end() && span->after_ns < t_ns;
}

std::vector<StampedPose> Glitches::SoundOf(Poses poses) const {
  std::vector<StampedPose> sound;
  std::ranges::copy_if(poses, std::back_inserter(sound),
                       [this](const StampedPose& pose) { return !Hold(pose.t_ns); });
  return sound;
}

}  // namespace rivio
