#pragma once

#include <span>
#include <vector>

#include "geometry/pose_timeline.h"

namespace rivio {

/// Three of a trajectory's own poses, with no hole between them.
struct MotionWindow {
  const StampedPose* first;
  const StampedPose* middle;
  const StampedPose* last;

  /// The mean under a triangular weight.
  template <typename Value>
  Value SecondDerivative(const Value& at_first, const Value& at_middle,
                         const Value& at_last) const {
    const double rise_s = 1e-9 * static_cast<double>(middle->t_ns - first->t_ns);
    const double fall_s = 1e-9 * static_cast<double>(last->t_ns - middle->t_ns);
    return 2 / (rise_s + fall_s) *
           ((at_last - at_middle) / fall_s - (at_middle - at_first) / rise_s);
  }
};

/// At most `most`, spread evenly, with at least `step_ns` to each side of the middle. Neighbours
/// overlap by up to a half.
inline std::vector<MotionWindow> WindowsOf(std::span<const StampedPose> poses, int64_t step_ns,
                                           size_t most) {
  constexpr int64_t kLongestWindowNs = 2'500'000'000;
  std::vector<MotionWindow> windows;
  if (poses.empty()) return windows;
  const PoseTimeline timeline(poses);
  std::vector<const StampedPose*> knots;
  for (const StampedPose& pose : poses) {
    if (knots.empty() || pose.t_ns - knots.back()->t_ns >= step_ns) knots.push_back(&pose);
  }
  for (size_t i = 0; i + 2 < knots.size(); i += 1 + knots.size() / most) {
    const int64_t from_ns = knots[i]->t_ns;
    const int64_t to_ns = knots[i + 2]->t_ns;
    if (to_ns - from_ns <= kLongestWindowNs &&
        timeline.HolesBefore(from_ns) == timeline.HolesBefore(to_ns))
      windows.push_back({knots[i], knots[i + 1], knots[i + 2]});
  }
  return windows;
}

}  // namespace rivio
