#pragma once

#include <cmath>
#include <functional>

#include "common/time.h"
#include "rivio/geometry/so3.h"
#include "rivio/geometry/trajectory.h"

namespace rivio::test {

/// Moves and turns on every axis, and does not repeat.
inline Pose WindingPose(double t_s) {
  return {ExpSo3({0.5 * std::sin(0.9 * t_s), 0.4 * std::cos(0.7 * t_s), 0.3 * t_s + 0.4}),
          {3 * std::sin(0.5 * t_s), 2 * std::sin(1.1 * t_s) + 0.1 * t_s, std::cos(0.8 * t_s)}};
}

inline Trajectory Sampled(double from_s, double step_s, int count,
                          const std::function<Pose(double)>& pose_at = WindingPose) {
  Trajectory trajectory;
  for (int i = 0; i < count; ++i) {
    const double t_s = from_s + i * step_s;
    trajectory.poses.push_back({ToNanoseconds(t_s), pose_at(t_s)});
  }
  return trajectory;
}

inline Trajectory Changed(Trajectory trajectory, const std::function<Pose(const Pose&)>& change) {
  for (StampedPose& pose : trajectory.poses) pose.T_w_i = change(pose.T_w_i);
  return trajectory;
}

/// Removes the poses strictly between the two times.
inline Trajectory WithHole(Trajectory trajectory, double from_s, double to_s) {
  std::erase_if(trajectory.poses, [&](const StampedPose& pose) {
    return pose.t_ns > ToNanoseconds(from_s) && pose.t_ns < ToNanoseconds(to_s);
  });
  return trajectory;
}

}  // namespace rivio::test
