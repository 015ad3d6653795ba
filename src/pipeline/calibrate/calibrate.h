#pragma once

#include <functional>
#include <string>
#include <vector>

#include "rivio/dataset/sequence.h"
#include "rivio/estimator/filter.h"
#include "rivio/pipeline/settings.h"

namespace rivio {

/// What the survey and the smoother over the whole recording find of its rig.
struct FoundCalibration {
  CalibrationEstimate estimate;  ///< With sigmas that allow for real sensors.
  double time_shift_s = 0;       ///< In all, for the first camera: t_imu = t_cam + shift.
  ImuNoise imu_noise;
  double imu_rate_hz = 0;
  /// The parts that the motion left about as uncertain as they were. They keep their given values.
  std::vector<std::string> undetermined;
  Warnings warnings;
  std::string recording_fingerprint;
  std::vector<std::filesystem::path>
      given_files;  ///< Those of the calibration that it set out from.
};

/// Throws InputError for bad input, and std::runtime_error if the run fails.
FoundCalibration Calibrate(const SequenceSource& source, const SequenceOptions& options,
                           const Settings& settings, int threads,
                           const std::function<void(double fraction_done)>& progress = {});

}  // namespace rivio
