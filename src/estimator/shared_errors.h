#pragma once

#include <algorithm>

#include "rivio/estimator/options.h"

namespace rivio {

/// The design effect of survey sampling (Kish, 1965). Tracks in one view share errors of the lens,
/// the shutter and the light, so `count` of them say only as much as independent ones would with
/// this many times the variance. However many there are, their information stays bounded.
inline double DesignEffect(const EstimatorOptions& options, double count) {
  return 1 + options.track_correlation * std::max(count - 1, 0.0);
}

}  // namespace rivio
