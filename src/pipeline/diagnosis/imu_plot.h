#pragma once

#include "rivio/dataset/sequence.h"
#include "rivio/report/diagnosis.h"

namespace rivio {

/// The readings between the first frame and the last, as the estimators get them.
ImuPlot PlotImu(const SequenceData& data);

}  // namespace rivio
