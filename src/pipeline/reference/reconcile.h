#pragma once

#include "dataset/trajectories/ground_truth.h"
#include "rivio/dataset/sequence.h"

namespace rivio {

/// Brings the ground truth onto the IMU's clock, and into a local world with z up. What it changes
/// or suspects goes into the warnings. Positions alone are levelled later, against each estimate.
void ReconcileGroundTruth(const SequenceData& data, GroundTruthClock clock, GroundTruth& truth);

}  // namespace rivio
