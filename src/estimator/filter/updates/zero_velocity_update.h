#pragma once

#include "estimator/filter/filter_state.h"
#include "estimator/filter/updates/chi_square.h"
#include "estimator/stationary_detector.h"

namespace rivio {

/// Zero-velocity updates.
class StandstillUpdate {
 public:
  explicit StandstillUpdate(const EstimatorOptions& options);

  /// Call it straight after propagation. Returns whether the vehicle stands still: the view has
  /// not moved, and the filter's own velocity agrees.
  bool Run(const TrackedFrame& frame, FilterState& state);

 private:
  StillnessDetector detector_;
  ChiSquareGate gate_;
  MeasurementBatch batch_;
};

}  // namespace rivio
