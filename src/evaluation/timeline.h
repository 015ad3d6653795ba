#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "rivio/geometry/trajectory.h"

namespace rivio {

/// Looks poses up by time, and knows where they have holes.
class Timeline {
 public:
  /// `poses` is not empty and must outlive this. See AssociationOptions::max_gap_s.
  Timeline(std::span<const StampedPose> poses, double max_gap_s);

  /// The earliest of the poses nearest in time.
  size_t Nearest(int64_t t_ns) const;

  /// Whether a time is within the span and outside every hole.
  bool Covers(int64_t t_ns) const;

  /// Interpolates across holes too, and holds the ends.
  Pose At(int64_t t_ns) const;

  /// The slope of At's position.
  Eigen::Vector3d VelocityAt(int64_t t_ns) const;

  /// How many holes end at or before a time.
  int HolesBefore(int64_t t_ns) const;

 private:
  size_t FirstAtOrAfter(int64_t t_ns) const;

  std::span<const StampedPose> poses_;
  int64_t max_gap_ns_;
  std::vector<int64_t> hole_ends_ns_;
};

}  // namespace rivio
