#pragma once

#include "geometry/image_pair.h"
#include "rivio/geometry/rig.h"

namespace rivio {

/// Finds features again by their patches, warped to the later view. Both images are the camera's.
std::unique_ptr<ImagePair> MakePatchSearch(const RigCamera& camera, const GreyImage& earlier,
                                           const GreyImage& later);

}  // namespace rivio
