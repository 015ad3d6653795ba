#pragma once

#include "estimator/pixel_scales.h"
#include "estimator/stationary_detector.h"

namespace rivio {

/// How fast a vehicle that stands still may yet be shaking.
inline constexpr double kStationarySpeedSigmaMps = 0.01;

/// A shorter look back cannot tell slow motion from none.
inline constexpr double kMinStationarySpanS = 0.2;

/// Strict enough that an estimator may take the velocity for zero.
inline StationaryDetector MakeZeroVelocityDetector(const PixelScales& scales,
                                                   const EstimatorOptions& options) {
  // Over a second. At five metres this is 5 mm/s, for a focal length of 400 px.
  constexpr double kStationaryShiftPx = 0.4;
  return {scales.angle * kStationaryShiftPx, scales.noise * options.pixel_sigma_px};
}

}  // namespace rivio
