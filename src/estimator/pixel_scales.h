#pragma once

#include "geometry/cameras/working_size.h"
#include "rivio/estimator/options.h"

namespace rivio {

/// Turns the pixels in which settings and thresholds are stated into those of a rig's first camera.
struct PixelScales {
  PixelScales(const Rig& rig, const EstimatorOptions& options) {
    constexpr double kNominalFocalPx = 460;
    if (!options.follow_camera) return;
    const Camera& camera = rig.cameras.front().model;
    noise = 1 << WorkingHalvings(camera);
    angle = camera.focal_px() / kNominalFocalPx;
  }

  double noise = 1;  ///< For the errors of a tracker, which follow the image that it works on.
  double angle = 1;  ///< For parallax and motion, which follow the focal length.
};

}  // namespace rivio
