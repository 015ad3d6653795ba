#pragma once

#include <functional>
#include <string>
#include <vector>

#include "dataset/calibration/calibration.h"
#include "rivio/dataset/sequence.h"
#include "rivio/pipeline/settings.h"

namespace rivio {

/// What the survey finds of a recording's rig.
struct FoundCalibration {
  Calibration calibration;
  std::vector<Adaptation> changes;
  /// The parts that the motion left open. They keep their given values, or nearly.
  std::vector<std::string> undetermined;
  Warnings warnings;
  double imu_rate_hz = 0;
  dataset::CalibrationTopics topics;
  std::string recording_fingerprint;
  std::vector<std::filesystem::path> given_files;  ///< Those that it set out from.
};

/// Throws InputError for bad input, and std::runtime_error if there is no calibration that it
/// trusts.
FoundCalibration Calibrate(const SequenceSource& source, const SequenceOptions& options,
                           const Settings& settings, int threads,
                           const std::function<void(double fraction_done)>& progress = {});

}  // namespace rivio
