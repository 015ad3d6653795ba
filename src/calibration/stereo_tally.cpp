#include "calibration/stereo_tally.h"

#include <fmt/core.h>

#include <algorithm>

#include "rivio/frontend/frontend.h"

namespace rivio {

void StereoTally::Add(const FrameInfo& info, const TrackedFrame& frame) {
  if (!info.has_image[0] || !info.has_image[1]) return;
  features_ += std::ranges::count(frame.observations, 0, &Observation::camera);
  matches_ += std::ranges::count(frame.observations, 1, &Observation::camera);
}

std::optional<Problem> StereoTally::Warning() const {
  constexpr int64_t kFewestFeaturesToJudge = 300;
  // A sound pair matches over half of its features, and chance about one in fifty.
  constexpr double kLeastUsefulShare = 0.1;
  if (features_ < kFewestFeaturesToJudge) return std::nullopt;
  const double share = static_cast<double>(matches_) / static_cast<double>(features_);
  if (share >= kLeastUsefulShare) return std::nullopt;
  return Problem{
      fmt::format("cam1: only {:.0f}% of cam0's features are found where the calibration puts "
                  "them, so the second camera adds next to nothing.",
                  100 * share),
      "Check that the cameras are not swapped and that neither transform is inverted; calibrate "
      "the pair again, or use --cameras mono."};
}

std::optional<Problem> SampleStereoMatches(const Sequence& sequence) {
  constexpr size_t kSampledFrames = 20;
  const SequenceData& data = sequence.data();
  if (data.rig.cameras.size() < 2 || !data.fingerprints.tracks.empty()) return std::nullopt;
  StereoTally tally;
  ImageFrame images;
  for (size_t i = 0; i < data.frames.size(); i += data.frames.size() / kSampledFrames + 1) {
    if (!sequence.LoadFrameForTracking(i, images).empty()) continue;
    tally.Add(data.frames[i], MakeFrontend(data.rig, {}, 0)->Track(images, data.imu));
  }
  return tally.Warning();
}

}  // namespace rivio
