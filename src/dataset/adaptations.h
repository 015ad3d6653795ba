#pragma once

#include "rivio/dataset/sequence.h"

// All that a Sequence makes otherwise than it was given is listed, as an adaptation and a warning.
namespace rivio::dataset {

/// Spreads stamps that came in bursts, and distrusts saturated and frozen readings.
void RepairImuLog(SequenceData& data);

void ListChanges(const Calibration& given, const Calibration& used, SequenceData& data);

}  // namespace rivio::dataset
