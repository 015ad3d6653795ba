#pragma once

#include <string>

#include "pipeline/calibrate/calibrate.h"

namespace rivio {

/// OpenVINS reads Kalibr's keys through OpenCV, which needs a first line that Kalibr refuses.
enum class YamlReader { kKalibr, kOpenVins };

/// `stamps_apart_s` is how much later the second camera's own stamps are than the first's.
std::string ChainYaml(const FoundCalibration& found, double stamps_apart_s, YamlReader reader);
std::string ImuYaml(const FoundCalibration& found, YamlReader reader);

/// As Kalibr's chain names it.
std::string MaskFileOf(size_t camera);

}  // namespace rivio
