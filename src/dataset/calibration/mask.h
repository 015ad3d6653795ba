#pragma once

#include <memory>

#include "dataset/io/volume.h"
#include "rivio/geometry/camera.h"
#include "rivio/geometry/image.h"

namespace rivio::dataset {

/// A PNG or JPEG of the camera's size. In the result, what was dark is black and the rest white.
/// Throws DatasetError.
std::shared_ptr<const GreyImage> ReadMask(const Place& file, const Camera& camera);

}  // namespace rivio::dataset
