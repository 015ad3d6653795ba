#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "rivio/geometry/trajectory.h"

namespace rivio {

/// A few dropped samples are no hole: a straight line bridges them within millimetres.
inline constexpr int64_t kShortestHoleNs = 150'000'000;
inline constexpr double kStepsInShortestHole = 4.5;

/// Ground truth that covers fewer frames than this is refused.
inline constexpr size_t kFewestScoredFrames = 3;

/// Looks poses up by time, and knows where they have holes.
class PoseTimeline {
 public:
  /// `poses` is not empty and must outlive this. A step of over `max_gap_s` is a hole; zero
  /// chooses that from the usual step.
  explicit PoseTimeline(std::span<const StampedPose> poses, double max_gap_s = 0);

  /// The median step between stamps that differ; zero if there is none.
  int64_t usual_step_ns() const { return usual_step_ns_; }

  /// Two neighbouring poses. Both are the same one on a stamp and beyond the ends.
  struct Bracket {
    size_t before = 0;
    size_t after = 0;
    double fraction = 0;
  };
  Bracket Around(int64_t t_ns) const;

  /// The earliest of the poses nearest in time.
  size_t Nearest(int64_t t_ns) const;

  /// Whether a time is within the span and outside every hole.
  bool Covers(int64_t t_ns) const;

  /// Times an acceleration, this bounds the error of At.
  double InterpolationErrorS2(int64_t t_ns) const;

  /// Whether a time is covered, and near enough to a pose for At to be trusted. A `max_gap_s` that
  /// was given vouches for every step up to it.
  bool Supports(int64_t t_ns) const;

  /// Interpolates across holes too, and holds the ends.
  Pose At(int64_t t_ns) const;

  /// The slope of At's position.
  Eigen::Vector3d VelocityAt(int64_t t_ns) const;

  /// How many holes end at or before a time.
  int HolesBefore(int64_t t_ns) const;

 private:
  size_t FirstAtOrAfter(int64_t t_ns) const;

  std::span<const StampedPose> poses_;
  int64_t usual_step_ns_;
  bool gap_is_given_;
  int64_t max_gap_ns_;
  std::vector<int64_t> hole_ends_ns_;
};

}  // namespace rivio
