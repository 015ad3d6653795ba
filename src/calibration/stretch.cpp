#include "calibration/stretch.h"

#include <cmath>

#include "common/threads/for_each_index.h"
#include "common/time.h"
#include "estimator/imu/propagation.h"
#include "geometry/cameras/mask.h"
#include "geometry/track_numbering.h"

namespace rivio {

Stretch LiveliestStretch(const SequenceData& data, double length_s) {
  const std::vector<FrameInfo>& frames = data.frames;
  // The root lets a long lively stretch win over a single jerk.
  constexpr int64_t kLagNs = 200'000'000;
  std::vector<double> sums = {0};
  for (const FrameInfo& frame : frames) {
    const Eigen::Vector3d change =
        SmoothedGyro(data.imu, frame.t_ns + kLagNs) - SmoothedGyro(data.imu, frame.t_ns);
    sums.push_back(sums.back() + std::sqrt(change.norm()));
  }
  Stretch best = {0, frames.size()};
  double most = -1;
  for (size_t first = 0, end = 0; end < frames.size(); ++first) {
    while (end < frames.size() && ToSeconds(frames[end].t_ns - frames[first].t_ns) <= length_s)
      ++end;
    if (sums[end] - sums[first] <= most) continue;
    most = sums[end] - sums[first];
    best = {first, end - first};
  }
  return best;
}

std::unique_ptr<Frontend> MakeUnguidedFrontend(const MountedCamera& camera) {
  FrontendOptions options;
  options.templates = false;
  options.epipolar_tolerance_px = 100;
  return MakeFrontend({{camera}, {}}, options, 0);
}

std::vector<TrackedFrame> TrackStretch(const Sequence& sequence, const Stretch& stretch,
                                       Guidance guidance, int threads) {
  const SequenceData& data = sequence.data();
  const size_t end = stretch.first + stretch.count;
  std::vector<TrackedFrame> frames;
  if (!data.fingerprints.tracks.empty()) {
    TracksReader reader = sequence.ReadTracks();
    TrackNumbering numbering;
    TrackedFrame frame;
    for (size_t index = 0; index < end && reader.Next(frame); ++index) {
      if (index < stretch.first) continue;
      DropMasked(data.rig, frame);
      numbering.Renumber(frames.emplace_back(frame));
    }
    return frames;
  }
  const bool guided = guidance == Guidance::kGyroscope;
  const std::unique_ptr<Frontend> frontend =
      guided ? MakeFrontend(data.rig, {}, 0) : MakeUnguidedFrontend(data.rig.cameras.front());
  const auto imu = std::span(data.imu).first(guided ? data.imu.size() : 0);
  ForEachIndexThenInOrder(stretch.count, threads, [&](size_t index) {
    thread_local ImageFrame images;
    sequence.LoadFrameForTracking(stretch.first + index, images);
    return [&] { frames.push_back(frontend->Track(images, imu)); };
  });
  return frames;
}

}  // namespace rivio
