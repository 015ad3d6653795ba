#pragma once

#include <cstdint>
#include <functional>
#include <span>
#include <vector>

#include "dataset/trajectories/ground_truth.h"
#include "rivio/dataset/sequence.h"
#include "rivio/estimator/filter.h"
#include "rivio/frontend/options.h"

namespace rivio {

struct TrackedSequence {
  std::vector<TrackedFrame> frames;  ///< Frames without any readable image are left out.
  Warnings warnings;                 ///< About the images.
};

/// All of a sequence's tracks, exactly as `rivio run` gives them to its filters: from the
/// front-end, or from the tracks file that the sequence was opened with. Throws InputError.
TrackedSequence TrackSequence(const Sequence& sequence, const FrontendOptions& options,
                              uint64_t seed, int threads = 1,
                              const std::function<void(double fraction_done)>& progress = {});

/// The start for `--init groundtruth`: at the first frame that the ground truth covers, and as
/// uncertain as such a source is. Throws InputError if there is no such frame.
FilterStart StartFromGroundTruth(const GroundTruth& truth, const SequenceData& data);

}  // namespace rivio
