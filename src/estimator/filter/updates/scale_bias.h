#pragma once

#include <algorithm>

#include "estimator/filter/evidence.h"

namespace rivio {

// An image shows translation over depth. Linearised at the prior, the accelerometer's noise passes
// for motion that the images fail to show, and each update pushes the scene away. Linearised at the
// posterior, the images' noise passes for motion that was not felt, and pulls it in. Both biases
// grow with the square of the scale's sigma.

/// Below this sigma of the scale, they no longer matter.
inline constexpr double kLinearScaleSigma = 0.005;

/// How far from the prior to the posterior they cancel: all the way for noiseless images, and under
/// half of it for images as noisy as assumed. The form is empirical.
inline double UnbiasedShare(const FilterEvidence& evidence) {
  return 1 / (1 + 2.5 * evidence.noisiness() * evidence.noisiness());
}

}  // namespace rivio
