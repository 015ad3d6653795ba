#include "pipeline/reference/parked_truth.h"

#include <algorithm>
#include <utility>

#include "evaluation/reference/sampling.h"
#include "geometry/pose_timeline.h"

namespace rivio {
namespace {

/// A usual step of up to this leaves the meaning of a hole as it was.
constexpr int64_t kLongestThinnedStepNs = kShortestHoleNs / 5;
static_assert(kStepsInShortestHole <= 5);

/// A start from ground truth takes its velocity and gyroscope bias from the poses this near it.
constexpr int64_t kStartReachNs = 1'500'000'000;

}  // namespace

ParkedTruth::ParkedTruth(GroundTruth truth, const std::filesystem::path& scratch_folder)
    : poses_(scratch_folder), motion_(scratch_folder) {
  motion_.Append(std::exchange(truth.motion, {}));
  scatter_ = MeasureScatter(truth.trajectory);
  poses_.Append(std::exchange(truth.trajectory.poses, {}));
  rest_ = std::move(truth);
}

GroundTruth ParkedTruth::Whole() const {
  return Selected(std::vector<bool>(poses_.size(), true));
}

Trajectory ParkedTruth::Sample() const {
  constexpr size_t kMostPoses = 60'000;
  Trajectory sample = rest_.trajectory;
  for (size_t i = 0; i < poses_.size(); i += 1 + poses_.size() / kMostPoses)
    sample.poses.push_back(poses_[i]);
  return sample;
}

GroundTruth ParkedTruth::ThinnedFor(std::span<const FrameInfo> frames,
                                    const CameraClock& clock) const {
  const auto time_of = [&](size_t index) { return clock.ToImu(poses_[index].t_ns); };
  std::vector<bool> is_wanted(poses_.size(), true);
  const int64_t start_ns = std::max(frames.front().t_ns, time_of(0));
  int64_t last_wanted_ns = time_of(0);
  for (size_t i = 1; i + 1 < poses_.size(); ++i) {
    const auto frame = std::ranges::upper_bound(frames, time_of(i - 1), {}, &FrameInfo::t_ns);
    const int64_t t_ns = time_of(i);
    const int64_t next_ns = time_of(i + 1);
    const bool beside_frame =
        frame != frames.end() && (frame->t_ns < next_ns || frame->t_ns == t_ns);
    is_wanted[i] = beside_frame || next_ns - last_wanted_ns > kLongestThinnedStepNs ||
                   std::abs(t_ns - start_ns) < kStartReachNs;
    if (is_wanted[i]) last_wanted_ns = t_ns;
  }
  return Selected(is_wanted);
}

GroundTruth ParkedTruth::Selected(const std::vector<bool>& is_wanted) const {
  GroundTruth truth = rest_;
  const bool has_motion = motion_.size() > 0;
  const auto count = static_cast<size_t>(std::count(is_wanted.begin(), is_wanted.end(), true));
  truth.trajectory.poses.reserve(count);
  truth.motion.reserve(has_motion ? count : 0);
  for (size_t i = 0; i < is_wanted.size(); ++i) {
    if (!is_wanted[i]) continue;
    truth.trajectory.poses.push_back(poses_[i]);
    if (has_motion) truth.motion.push_back(motion_[i]);
  }
  return truth;
}

}  // namespace rivio
