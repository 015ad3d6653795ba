#include "pipeline/reference/thinned_truth.h"

#include <algorithm>

#include "geometry/pose_timeline.h"

namespace rivio {
namespace {

/// A usual step of up to this leaves the meaning of a hole as it was.
constexpr int64_t kLongestThinnedStepNs = kShortestHoleNs / 5;
static_assert(kStepsInShortestHole <= 5);

}  // namespace

std::vector<StampedPose> ThinnedForFrames(std::span<const StampedPose> poses,
                                          std::span<const FrameInfo> frames) {
  std::vector<size_t> needed;
  for (size_t i = 0; i < poses.size(); ++i) {
    if (i > 0 && i + 1 < poses.size()) {
      const int64_t next_ns = poses[i + 1].t_ns;
      const auto frame = std::ranges::upper_bound(frames, poses[i - 1].t_ns, {}, &FrameInfo::t_ns);
      const bool beside_frame =
          frame != frames.end() && (frame->t_ns < next_ns || frame->t_ns == poses[i].t_ns);
      if (!beside_frame && next_ns - poses[needed.back()].t_ns <= kLongestThinnedStepNs) continue;
    }
    needed.push_back(i);
  }
  std::vector<StampedPose> thinned(needed.size());
  std::ranges::transform(needed, thinned.begin(), [&](size_t i) { return poses[i]; });
  return thinned;
}

}  // namespace rivio
