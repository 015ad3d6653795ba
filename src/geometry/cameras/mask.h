#pragma once

#include <algorithm>

#include "rivio/geometry/rig.h"

namespace rivio {

/// Whether the camera's mask hides the pixel, or part of the patch around it.
inline bool IsMasked(const RigCamera& camera, float u_px, float v_px) {
  constexpr int kPatchReachPx = 6;
  if (!camera.mask) return false;
  const GreyImage& mask = *camera.mask;
  for (const int down : {-kPatchReachPx, 0, kPatchReachPx}) {
    for (const int right : {-kPatchReachPx, 0, kPatchReachPx}) {
      const int x = std::clamp(static_cast<int>(u_px) + right, 0, mask.width - 1);
      const int y = std::clamp(static_cast<int>(v_px) + down, 0, mask.height - 1);
      if (mask.pixels[static_cast<size_t>(y) * mask.width + x] == 0) return true;
    }
  }
  return false;
}

inline void DropMasked(const Rig& rig, TrackedFrame& frame) {
  std::erase_if(frame.observations, [&](const Observation& observation) {
    return IsMasked(rig.cameras[observation.camera], observation.u_px, observation.v_px);
  });
}

}  // namespace rivio
