#pragma once

#include <algorithm>

#include "estimator/filter/evidence.h"
#include "estimator/filter/filter_state.h"

namespace rivio {

// An image shows translation over depth. Linearised at the prior, the accelerometer's noise passes
// for motion that the images fail to show, and each update pushes the scene away. Linearised at the
// posterior, the images' noise passes for motion that was not felt, and pulls it in. Both biases
// grow with the square of the scale's sigma.

/// Whether they matter. A stereo pair sees depth itself, so that no update pushes its scene away.
inline bool HasLooseScale(const FilterState& state) {
  constexpr double kLinearScaleSigma = 0.005;
  return !state.is_stereo_pair() && state.ScaleSigma() > kLinearScaleSigma;
}

/// How far from the prior to the posterior they cancel. Each grows with how noisy its sensor is
/// against what the filter assumes, so the share goes from one for noiseless images down to a half.
inline double UnbiasedShare(const FilterEvidence& evidence) {
  constexpr double kFewestUpdates = 10;
  const RunningMean& measured = evidence.accel_noisiness;
  const double images = evidence.noisiness();
  const double accel =
      measured.weight() > kFewestUpdates ? std::clamp(measured.mean(), images, 1.0) : 1;
  return accel > 0 ? accel / (accel + images) : 1;
}

}  // namespace rivio
