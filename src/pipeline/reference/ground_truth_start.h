#pragma once

#include "dataset/trajectories/ground_truth.h"
#include "rivio/dataset/sequence.h"
#include "rivio/estimator/start.h"

namespace rivio {

/// The start for `--init groundtruth`: at the first frame that the ground truth covers, and as
/// uncertain as such a source is. Unless `online`, a gyroscope bias that the ground truth lacks is
/// measured over the next second. Throws InputError if there is no such frame.
FilterStart StartFromGroundTruth(const GroundTruth& truth, const SequenceData& data,
                                 bool online = false);

}  // namespace rivio
