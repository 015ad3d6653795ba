#pragma once

#include "estimator/filter/track_table.h"
#include "estimator/filter/updates/chi_square.h"

namespace rivio {

/// The SLAM update: corrects the state with the newest clone's observations of the landmarks.
class SlamUpdate {
 public:
  explicit SlamUpdate(const EstimatorOptions& options);

  /// First removes the landmarks that are lost or that keep failing the gate.
  /// Returns how many landmarks took part.
  int Run(const TrackedFrame& frame, TrackTable& table, FilterState& state);

  /// Anchors at the newest clone each landmark that is anchored at `leaving`.
  void MoveAnchors(int leaving, FilterState& state);

 private:
  bool AddObservation(const FilterState& state, size_t index, const LinearisedPoint& point,
                      const Observation& observation);

  ChiSquareGate gate_;
  MeasurementBatch batch_;
  SparseRows jacobian_;
};

}  // namespace rivio
