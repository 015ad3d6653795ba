#pragma once

#include <filesystem>
#include <string>
#include <string_view>

#include "common/files/result_folder.h"
#include "pipeline/calibrate/calibrate.h"

namespace rivio {

inline constexpr std::string_view kCameraChainFile = "camchain-imucam.yaml";
inline constexpr std::string_view kImuNoiseFile = "imu.yaml";
inline constexpr std::string_view kOpenVinsFolder = "openvins";

extern const ResultKind kCalibrationResult;

/// Publishes the two files in Kalibr's form and in OpenVINS', with any masks. `source` and
/// `options` are those that the calibration was found with. Returns where that of another recording
/// was kept, or an empty path.
std::filesystem::path PublishKalibrFiles(const FoundCalibration& found,
                                         const SequenceSource& source, SequenceOptions options,
                                         ResultFolder& result);

/// For a terminal.
std::string FormatCalibration(const FoundCalibration& found);

}  // namespace rivio
