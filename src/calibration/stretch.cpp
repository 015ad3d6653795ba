#include "calibration/stretch.h"

#include <algorithm>
#include <cmath>

#include "common/threads/for_each_index.h"
#include "common/time.h"
#include "estimator/imu/propagation.h"
#include "frontend/separate_cameras.h"
#include "geometry/cameras/mask.h"
#include "geometry/track_numbering.h"

namespace rivio {
namespace {

std::span<const FrameInfo> Liveliest(std::span<const FrameInfo> frames,
                                     std::span<const ImuSample> imu, double length_s) {
  // The root lets a long lively stretch win over a single jerk.
  constexpr int64_t kLagNs = 200'000'000;
  std::vector<double> sums = {0};
  for (const FrameInfo& frame : frames) {
    const Eigen::Vector3d change =
        SmoothedGyro(imu, frame.t_ns + kLagNs) - SmoothedGyro(imu, frame.t_ns);
    sums.push_back(sums.back() + std::sqrt(change.norm()));
  }
  std::span<const FrameInfo> best = frames;
  double most = -1;
  for (size_t first = 0, end = 0; end < frames.size(); ++first) {
    while (end < frames.size() && ToSeconds(frames[end].t_ns - frames[first].t_ns) <= length_s)
      ++end;
    if (sums[end] - sums[first] <= most) continue;
    most = sums[end] - sums[first];
    best = frames.subspan(first, end - first);
  }
  return best;
}

std::vector<size_t> FramesOf(const SequenceData& data, const Stretch& stretch,
                             double least_step_s) {
  // The clocks' conversions round.
  constexpr int64_t kSlackNs = 1000;
  const int64_t to_ns = data.clock.ToImu(stretch.to_ns) + kSlackNs;
  std::vector<size_t> indices;
  for (auto frame = std::ranges::lower_bound(
           data.frames, data.clock.ToImu(stretch.from_ns) - kSlackNs, {}, &FrameInfo::t_ns);
       frame != data.frames.end() && frame->t_ns <= to_ns; ++frame) {
    if (indices.empty() ||
        ToSeconds(frame->t_ns - data.frames[indices.back()].t_ns) >= least_step_s)
      indices.push_back(static_cast<size_t>(frame - data.frames.begin()));
  }
  return indices;
}

std::unique_ptr<Frontend> FrontendFor(const Rig& rig, const StretchTracking& how) {
  if (how.guidance == Guidance::kNone) return MakeUnguidedFrontend(rig.cameras.front());
  const FrontendOptions options = {.max_features = how.features};
  if (how.guidance == Guidance::kGyroscope || rig.cameras.size() < 2)
    return MakeFrontend(rig, options, 0);
  return TrackSeparately({MakeFrontend({{rig.cameras[0]}, rig.imu_noise}, options, 0),
                          MakeFrontend({{rig.cameras[1]}, rig.imu_noise}, options, 0)});
}

StretchTracks TrackImages(const Sequence& sequence, std::span<const std::vector<size_t>> chosen,
                          const StretchTracking& how) {
  const SequenceData& data = sequence.data();
  const auto imu = std::span(data.imu).first(how.guidance == Guidance::kNone ? 0 : data.imu.size());
  const int side_by_side = std::min(how.threads, static_cast<int>(chosen.size()));
  StretchTracks tracks(chosen.size());
  ForEachIndex(chosen.size(), side_by_side, [&](size_t stretch) {
    const std::unique_ptr<Frontend> frontend = FrontendFor(data.rig, how);
    ForEachIndexThenInOrder(chosen[stretch].size(), how.threads / side_by_side, [&](size_t i) {
      ImageFrame images;
      sequence.LoadFrameForTracking(chosen[stretch][i], images);
      return [&, images = std::move(images)] {
        tracks[stretch].push_back(frontend->Track(images, imu));
      };
    });
  });
  return tracks;
}

}  // namespace

std::vector<Stretch> LiveliestStretches(const SequenceData& data, int count, double length_s) {
  std::vector<Stretch> stretches;
  const auto end_of = [&](int spans) {
    return data.frames.begin() + std::ssize(data.frames) * spans / count;
  };
  for (int i = 0; i < count; ++i) {
    const std::span<const FrameInfo> frames =
        Liveliest({end_of(i), end_of(i + 1)}, data.imu, length_s);
    if (frames.empty()) continue;
    stretches.push_back(
        {data.clock.ToCamera(frames.front().t_ns), data.clock.ToCamera(frames.back().t_ns)});
  }
  return stretches;
}

std::unique_ptr<Frontend> MakeUnguidedFrontend(const RigCamera& camera) {
  FrontendOptions options;
  options.templates = false;
  options.epipolar_tolerance_px = 100;
  return MakeFrontend({{camera}, {}}, options, 0);
}

std::vector<TrackedFrame> StretchTracker::Read(std::span<const size_t> indices) {
  if (!reader_) reader_ = sequence_.ReadTracks();
  std::vector<TrackedFrame> frames;
  TrackNumbering numbering;
  for (const size_t index : indices) {
    TrackedFrame& frame = frames.emplace_back();
    while (frames_read_ <= index && reader_->Next(frame)) ++frames_read_;
    DropMasked(sequence_.data().rig, frame);
    numbering.Renumber(frame);
  }
  return frames;
}

StretchTracks StretchTracker::Track(std::span<const Stretch> stretches) {
  const SequenceData& data = sequence_.data();
  std::vector<std::vector<size_t>> chosen;
  for (const Stretch& stretch : stretches) {
    if (auto indices = FramesOf(data, stretch, how_.least_step_s); indices.size() > 1)
      chosen.push_back(std::move(indices));
  }
  if (chosen.empty()) return {};
  StretchTracks tracks;
  if (data.fingerprints.tracks.empty()) {
    tracks = TrackImages(sequence_, chosen, how_);
  } else {
    for (const std::vector<size_t>& indices : chosen) tracks.push_back(Read(indices));
  }
  for (std::vector<TrackedFrame>& frames : tracks) {
    for (TrackedFrame& frame : frames) frame.t_ns = clock_.ToImu(data.clock.ToCamera(frame.t_ns));
  }
  return tracks;
}

}  // namespace rivio
