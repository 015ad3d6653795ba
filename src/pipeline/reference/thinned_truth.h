#pragma once

#include <span>
#include <vector>

#include "rivio/dataset/sequence.h"
#include "rivio/geometry/trajectory.h"

namespace rivio {

/// Fewer poses that interpolate to the same values at the frames, and have the same holes.
/// At 200 Hz, ground truth would otherwise be the largest thing in a long run's memory.
std::vector<StampedPose> ThinnedForFrames(std::span<const StampedPose> poses,
                                          std::span<const FrameInfo> frames);

}  // namespace rivio
