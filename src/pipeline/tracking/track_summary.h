#pragma once

#include <cstddef>
#include <exception>
#include <vector>

#include "calibration/stereo_tally.h"
#include "rivio/dataset/sequence.h"
#include "rivio/report/run_report.h"

namespace rivio {

/// What is known about a sequence's tracks once they have all passed.
struct TrackSummary {
  std::exception_ptr failure;  ///< If set, the tracks ended early and the rest is empty.
  TrackStatistics statistics;
  TrackCountPlot counts;
  SampleFrame sample;
  Warnings warnings;
  std::vector<std::string> image_fingerprints;
  double decode_s = 0;
  double track_s = 0;
};

class TrackSummariser {
 public:
  explicit TrackSummariser(const Sequence& sequence) : sequence_(sequence) {}

  void AddImages(const Warnings& problems, const ImageHashes& hashes);

  /// `index` is the frame's place in the sequence.
  void AddFrame(size_t index, const TrackedFrame& frame, bool is_repeat);

  /// Leaves the times at zero. Throws InputError if no frame had a readable image.
  TrackSummary Summarise() const;

 private:
  TrackStatistics Statistics() const;
  SampleFrame Sample() const;

  const Sequence& sequence_;
  Warnings problems_;
  ImageHashes hashes_;
  StereoTally stereo_;
  std::vector<TrackCount> counts_;
  TrackedFrame previous_frame_;
  std::vector<int64_t> previous_ids_;
  std::vector<int64_t> current_ids_;
  int64_t tracks_ = 0;
  int64_t features_ = 0;
  int64_t stereo_features_ = 0;
  int64_t fewest_features_ = 0;
  std::vector<TrackedFrame> before_sample_;
  size_t sample_index_ = 0;
};

}  // namespace rivio
