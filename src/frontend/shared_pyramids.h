#pragma once

#include <array>
#include <memory>

#include "rivio/frontend/frontend.h"

namespace rivio {

class PyramidPool;

/// Front-ends of one rig that are given the same frames can share this, and build each image
/// pyramid once. Their tracks stay as they would be alone.
struct SharedPyramids {
  SharedPyramids();

  std::array<std::shared_ptr<PyramidPool>, kMaxCameras> of_camera;
};

std::unique_ptr<Frontend> MakeFrontend(const Rig& rig, const FrontendOptions& options,
                                       uint64_t seed, const SharedPyramids& pyramids);

}  // namespace rivio
