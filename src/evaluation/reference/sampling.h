#pragma once

#include <span>

#include "geometry/pose_timeline.h"
#include "rivio/evaluation/run_score.h"

namespace rivio {

/// Whether the reference is so slow, and so much slower, that the estimate should be interpolated.
bool IsSparserThan(const PoseTimeline& reference, std::span<const StampedPose> estimate);

/// Whether the estimate has a pose at that time, or on both sides of it and about a second apart.
/// So a system that writes only keyframes covers its path, and one that lost track does not.
bool EstimateCovers(std::span<const StampedPose> estimate, int64_t t_ns);

/// The white noise on a reference's poses. Zero where they are too sparse to tell it from motion.
ReferenceNoise MeasureScatter(const Trajectory& reference);

}  // namespace rivio
