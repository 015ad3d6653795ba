#pragma once

#include "dataset/raw_recording.h"

namespace rivio {

/// The second stage of a run. It looks at the recording before any estimator does, without ground
/// truth, and gives the calibration to use: the given one, but for what the recording clearly
/// contradicts. It depends on no seed or setting of a run. Throws InputError.
Calibration SurveyCalibration(const RawRecording& recording, int threads = 1);

}  // namespace rivio
