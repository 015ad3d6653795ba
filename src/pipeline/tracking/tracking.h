#pragma once

#include <cstdint>
#include <functional>
#include <vector>

#include "rivio/dataset/sequence.h"
#include "rivio/pipeline/settings.h"

namespace rivio {

struct TrackedSequence {
  std::vector<TrackedFrame> frames;  ///< Frames without any readable image are left out.
  Warnings warnings;                 ///< About the images.
  std::vector<std::string> image_fingerprints;
};

/// All of a sequence's tracks, exactly as `rivio run` gives them to its filters: from the
/// front-end, or from the tracks file that the sequence was opened with. Throws InputError.
TrackedSequence TrackSequence(const Sequence& sequence, const Settings& settings, uint64_t seed,
                              int threads = 1,
                              const std::function<void(double fraction_done)>& progress = {});

}  // namespace rivio
