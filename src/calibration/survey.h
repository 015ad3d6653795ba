#pragma once

#include <string>

#include "dataset/raw_recording.h"
#include "rivio/estimator/options.h"

namespace rivio {

struct SurveyOptions {
  int threads = 1;
  std::string filter = EstimatorOptions().preparing_filter;  ///< It runs the trials.
};

/// The second stage of a run. It looks at the recording before any estimator does, without ground
/// truth, and gives the calibration to use: the given one, but for what the recording clearly
/// contradicts. It depends on no seed, and on no other setting of a run. Throws InputError.
Calibration SurveyCalibration(const RawRecording& recording, const SurveyOptions& options = {});

}  // namespace rivio
