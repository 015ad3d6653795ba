#pragma once

#include "estimator/filter/filter_state.h"
#include "estimator/filter/updates/chi_square.h"
#include "estimator/stationary_detector.h"
#include "estimator/track_errors.h"

namespace rivio {

/// The zero-velocity update (ZUPT).
class ZeroVelocityUpdate {
 public:
  ZeroVelocityUpdate(const PixelScales& scales, const EstimatorOptions& options);

  /// Call it straight after propagation. Returns whether the vehicle stands still: the view has
  /// not moved, and the filter's own velocity agrees.
  bool Run(const TrackedFrame& frame, FilterState& state);

 private:
  StationaryDetector detector_;
  ChiSquareGate gate_;
  MeasurementBatch batch_;
};

}  // namespace rivio
