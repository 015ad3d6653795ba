#pragma once

#include <memory>

#include "rivio/frontend/frontend.h"

namespace rivio {

/// Runs `frontend`, which was made for WorkingRig(rig), on images reduced to their working size,
/// and gives its tracks in the pixels of the full images.
std::unique_ptr<Frontend> AtWorkingSize(const Rig& rig, std::unique_ptr<Frontend> frontend);

/// Throws std::invalid_argument for an image of another size. An empty one passes.
void RequireCalibratedSize(const GreyImage& image, const Camera& camera);

/// An image of `camera` at its working size, which it may have already.
GreyImage WorkingImage(const Camera& camera, const GreyImage& image);

/// The rig with each camera at its working size.
Rig WorkingRig(Rig rig);

}  // namespace rivio
