#pragma once

#include <string>

#include "rivio/geometry/camera.h"

namespace rivio::dataset {

/// It reads back exactly. It always has a point, without which YAML 1.1 takes it for a whole number
/// or for text.
std::string YamlFloat(double value);

/// The keys camera_model, intrinsics, distortion_model and distortion_coefficients.
std::string LensYaml(const Camera& camera);

}  // namespace rivio::dataset
