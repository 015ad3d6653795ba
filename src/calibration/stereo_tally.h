#pragma once

#include <cstdint>
#include <optional>

#include "rivio/dataset/sequence.h"

namespace rivio {

/// Counts stereo matches. With hardly any, a run is in effect mono, and the user must be told.
class StereoTally {
 public:
  /// Passes over a frame that has only one image.
  void Add(const FrameInfo& info, const TrackedFrame& frame);

  std::optional<Problem> Warning() const;

 private:
  int64_t features_ = 0;
  int64_t matches_ = 0;
};

/// The same judgement from a few frames spread over a sequence of images.
std::optional<Problem> SampleStereoMatches(const Sequence& sequence);

}  // namespace rivio
