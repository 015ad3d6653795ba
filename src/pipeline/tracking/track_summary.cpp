#include "pipeline/tracking/track_summary.h"

#include <cmath>

#include "common/statistics.h"
#include "geometry/frame_features.h"

#include <algorithm>

#include "pipeline/tracking/track_source.h"

namespace rivio {
namespace {

constexpr size_t kSampleTrailFrames = 10;

double ShareOf(int64_t part, int64_t whole) {
  return whole == 0 ? 0 : static_cast<double>(part) / static_cast<double>(whole);
}

double MedianStepPx(const TrackedFrame& before, const TrackedFrame& after) {
  std::vector<double> steps2_px2;
  steps2_px2.reserve(after.observations.size());
  ForEachSharedFeature(before, after, [&](const Observation& from, const Observation& to) {
    steps2_px2.push_back((to.pixel() - from.pixel()).squaredNorm());
  });
  return steps2_px2.empty() ? NAN : std::sqrt(Median(steps2_px2));
}

}  // namespace

void TrackSummariser::AddImages(const Warnings& problems, const ImageHashes& hashes) {
  hashes_.Add(hashes);
  problems_.insert(problems_.end(), problems.begin(), problems.end());
}

void TrackSummariser::AddFrame(size_t index, const TrackedFrame& frame, bool is_repeat) {
  TrackCount count = {.t_ns = frame.t_ns,
                      .motion_px = MedianStepPx(previous_frame_, frame),
                      .is_repeat = is_repeat};
  previous_frame_ = frame;
  previous_ids_.swap(current_ids_);
  current_ids_.clear();
  auto previous = previous_ids_.begin();
  for (const Observation& observation : frame.observations) {
    if (!current_ids_.empty() && current_ids_.back() == observation.track_id) {
      ++stereo_features_;
      continue;
    }
    current_ids_.push_back(observation.track_id);
    while (previous != previous_ids_.end() && *previous < observation.track_id) ++previous;
    const int fresh = previous == previous_ids_.end() || *previous != observation.track_id ? 1 : 0;
    tracks_ += fresh;
    if (observation.camera == 0) {
      ++count.tracked;
      count.fresh += fresh;
    }
  }
  const int64_t features = std::ssize(current_ids_);
  features_ += features;
  fewest_features_ = counts_.empty() ? features : std::min(fewest_features_, features);
  counts_.push_back(count);
  if (!HasTracksFile(sequence_)) stereo_.Add(sequence_.data().frames[index], frame);

  const size_t middle = sequence_.data().frames.size() / 2;
  if (index + kSampleTrailFrames > middle && (index <= middle || before_sample_.empty())) {
    before_sample_.push_back(frame);
    sample_index_ = index;
  }
}

TrackSummary TrackSummariser::Summarise() const {
  const std::optional<Problem> images = SummariseImageProblems(problems_);
  if (counts_.empty()) {
    throw InputError("none of the images can be read. " + (images ? images->Text() : ""));
  }
  TrackSummary summary;
  summary.statistics = Statistics();
  summary.counts = PlotTrackCounts(counts_, sequence_.data().frames.front().t_ns);
  summary.sample = Sample();
  summary.image_fingerprints = sequence_.FingerprintImages(hashes_);
  if (images) summary.warnings.push_back(*images);
  if (const auto stereo = stereo_.Warning()) summary.warnings.push_back(*stereo);
  return summary;
}

TrackStatistics TrackSummariser::Statistics() const {
  return {.frames = std::ssize(counts_),
          .tracks = tracks_,
          .mean_per_frame = ShareOf(features_, std::ssize(counts_)),
          .min_per_frame = fewest_features_,
          .mean_length_frames = ShareOf(features_, tracks_),
          .stereo_share = ShareOf(stereo_features_, features_)};
}

SampleFrame TrackSummariser::Sample() const {
  if (before_sample_.empty()) return {};
  const SequenceData& data = sequence_.data();
  // Decoding it again costs little, and works for tracks from the cache too.
  ImageFrame frame;
  if (!HasTracksFile(sequence_)) sequence_.LoadFrame(sample_index_, frame);
  GreyImage& image = frame.images.front();
  image.width = data.rig.cameras.front().model.width;
  image.height = data.rig.cameras.front().model.height;
  return PlotSampleFrame(image, before_sample_, data.frames.front().t_ns);
}

}  // namespace rivio
