#pragma once

#include "estimator/filter/evidence.h"
#include "estimator/filter/track_table.h"
#include "estimator/filter/update_log.h"
#include "estimator/filter/updates/chi_square.h"

namespace rivio {

/// The SLAM update: corrects the state with the newest clone's observations of the landmarks.
class SlamUpdate {
 public:
  SlamUpdate(const EstimatorOptions& options, FeatureUse use);

  /// First removes the landmarks that are lost, that keep failing the gate, or that have slid.
  /// `frame` stands for so many `frames`. Returns how many landmarks took part.
  int Run(const TrackedFrame& frame, int frames, TrackTable& table, FilterState& state,
          FilterEvidence& evidence, UpdateLog& log);

  /// Makes landmarks of the points that the newest clone, which is the start's, sees.
  void AddStartPoints(const FilterStart& start, TrackTable& table, FilterState& state);

  /// Anchors at the newest clone each landmark that is anchored at `leaving`.
  void MoveAnchors(int leaving, FilterState& state);

 private:
  bool AddObservation(const FilterState& state, size_t index, const LinearisedPoint& point,
                      const Observation& observation);

  void RemoveSpent(const TrackedFrame& frame, TrackTable& table, FilterState& state);
  void Drift(int64_t t_ns, const FilterEvidence& evidence, FilterState& state);
  void Measure(const TrackedFrame& frame, const FilterState& state, UpdateLog& log);
  bool AllowForPoseJump(int64_t t_ns, FilterState& state);
  /// The rows of `batch_` as the update takes them.
  const MeasurementBatch& Weighted(int frames, double design_effect, const FilterState& state);
  void WatchSlides(FilterState& state) const;
  void Record(size_t block, LandmarkHistory& history, const Covariance& covariance,
              FilterEvidence& evidence) const;

  EstimatorOptions options_;
  bool anchors_;
  std::optional<int64_t> last_ns_;
  std::vector<std::pair<size_t, Observation>> accepted_;  ///< With the landmark's index.
  size_t updates_ = 0;
  std::optional<int64_t> last_jump_ns_;
  std::vector<double> misses_px_;  ///< Of the observations that failed the gate.
  std::vector<double> slides2_;
  ChiSquareGate gate_;
  MeasurementBatch batch_;
  MeasurementBatch weighted_;
  SparseRows jacobian_;
};

}  // namespace rivio
