#pragma once

#include "rivio/dataset/sequence.h"

// All that a Sequence makes otherwise than it was given is listed, as an adaptation and a warning.
namespace rivio::dataset {

/// Spreads stamps that came in bursts, removes spikes, and distrusts saturated and frozen readings.
void RepairImuLog(SequenceData& data);

/// Names stamps that came in bursts as a fault. They spoil the scale in a way that no filter sees.
void DoubtImuLog(SequenceData& data);

/// `evidence` and `cure` each start a sentence.
Problem WarningOf(const Adaptation& adaptation, const std::string& evidence,
                  const std::string& cure);

}  // namespace rivio::dataset
