#pragma once

#include <optional>
#include <span>
#include <vector>

#include "dataset/frames/timeline.h"

namespace rivio::dataset {

/// Merges two cameras' increasing stamps. Those within `tolerance_ns` form one frame, at the first
/// camera's time.
std::vector<TimelineFrame> PairByTime(std::span<const int64_t> first_ns,
                                      std::span<const int64_t> second_ns, int64_t tolerance_ns);

/// `setting_s` unless that is negative, and then a quarter of the frame period.
int64_t StereoToleranceNs(double setting_s, std::span<const int64_t> first_ns);

struct StereoPairing {
  std::vector<TimelineFrame> frames;
  size_t pairs = 0;
  /// The median, over the pairs, of the second stamp less the first.
  int64_t offset_ns = 0;
  /// Nine pairs in ten are this close to that.
  int64_t spread_ns = 0;
};

/// A frame of the second camera alone is stamped `offset_ns` before its image, as a pair would be.
StereoPairing PairCameras(std::span<const int64_t> first_ns, std::span<const int64_t> second_ns,
                          int64_t tolerance_ns);

}  // namespace rivio::dataset
