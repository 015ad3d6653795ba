#pragma once

#include <filesystem>
#include <functional>

#include "rivio/dataset/options.h"
#include "rivio/dataset/problem.h"
#include "rivio/dataset/source.h"

namespace rivio {

struct ConversionRequest {
  SequenceOptions sequence;
  std::filesystem::path ground_truth_file;
  int threads = 1;
  std::function<void(double fraction_done)> progress;
};

struct Conversion {
  size_t imu_samples = 0;
  std::vector<size_t> images;  ///< For each camera.
  size_t ground_truth_poses = 0;
  Warnings warnings;
};

/// Writes `folder/mav0` in the ASL layout, so that running it needs no flags: units are converted,
/// and the calibration is in sensor.yaml files. A recording that has none is written without.
/// Throws InputError, also if `folder/mav0` exists, and then leaves nothing behind.
Conversion ConvertToAsl(const SequenceSource& source, const std::filesystem::path& folder,
                        const ConversionRequest& request);

}  // namespace rivio
