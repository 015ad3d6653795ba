#pragma once

#include <filesystem>
#include <string>
#include <string_view>

#include "pipeline/calibrate/calibrate.h"

namespace rivio {

inline constexpr std::string_view kCameraChainFile = "camchain-imucam.yaml";
inline constexpr std::string_view kImuNoiseFile = "imu.yaml";

/// Writes the two files in Kalibr's form, each whole or not at all. `source` and `options` are
/// those that the calibration was found with.
void WriteKalibrFiles(const FoundCalibration& found, const SequenceSource& source,
                      SequenceOptions options, const std::filesystem::path& folder);

/// For a terminal.
std::string FormatCalibration(const FoundCalibration& found);

}  // namespace rivio
