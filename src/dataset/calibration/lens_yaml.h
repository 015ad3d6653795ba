#pragma once

#include <string>

#include "rivio/geometry/camera.h"

namespace rivio::dataset {

/// The keys camera_model, intrinsics, distortion_model and distortion_coefficients.
std::string LensYaml(const Camera& camera);

}  // namespace rivio::dataset
