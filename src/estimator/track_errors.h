#pragma once

#include <algorithm>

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

/// The design effect of survey sampling (Kish, 1965). Tracks in one view share errors of the lens,
/// the shutter and the light, so `count` of them say only as much as independent ones would with
/// this many times the variance. However many there are, their information stays bounded.
inline double DesignEffect(const EstimatorOptions& options, double count) {
  return 1 + options.track_correlation * std::max(count - 1, 0.0);
}

}  // namespace rivio
