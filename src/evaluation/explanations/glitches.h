#pragma once

#include <span>
#include <vector>

#include "rivio/geometry/measurements.h"
#include "rivio/geometry/trajectory.h"

namespace rivio {

/// The fastest that the body ever turned and accelerated. These serve where there is no IMU.
struct MotionLimits {
  double rate_radps = 20;
  double accel_mps2 = 50;
};

MotionLimits LimitsOf(std::span<const ImuSample> imu);

/// The time between two sound poses, in which all others are false.
struct Glitch {
  int64_t after_ns = 0;
  int64_t before_ns = 0;
};

/// Where a reference held its last pose while the body went on, or jumped as no body can.
class Glitches {
 public:
  Glitches() = default;
  Glitches(const Trajectory& reference, const MotionLimits& limits);

  size_t count() const { return spans_.size(); }
  bool Hold(int64_t t_ns) const;
  std::vector<StampedPose> SoundOf(std::span<const StampedPose> poses) const;

 private:
  std::vector<Glitch> spans_;  ///< In time order, and apart.
};

}  // namespace rivio
