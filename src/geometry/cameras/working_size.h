#pragma once

#include <cstdint>

#include "rivio/geometry/camera.h"

namespace rivio {

/// How often an image is halved before it is tracked. Patches have a fixed size in pixels, and on a
/// larger image they would see too little of the scene to hold on to it.
inline int WorkingHalvings(const Camera& camera) {
  constexpr int64_t kMostWorkingPixels = 800'000;
  int halvings = 0;
  while (int64_t{camera.width >> halvings} * (camera.height >> halvings) > kMostWorkingPixels) {
    ++halvings;
  }
  return halvings;
}

}  // namespace rivio
