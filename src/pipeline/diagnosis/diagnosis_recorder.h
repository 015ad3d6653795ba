#pragma once

#include <optional>
#include <unordered_map>
#include <vector>

#include "estimator/estimator.h"
#include "pipeline/diagnosis/residual_grid.h"
#include "pipeline/diagnosis/time_steps.h"

namespace rivio {

/// Watches a filter, and keeps a summary whose size does not grow with the recording.
class DiagnosisRecorder {
 public:
  explicit DiagnosisRecorder(const SequenceData& data);

  void Add(const FilterStep& step);
  Diagnosis Summarise(const EstimatorResult& result) const;

 private:
  /// One of CurveSteps.
  struct Stretch {
    int64_t t_ns = 0;  ///< Of its last frame.
    int fewest_tracked = 0;
    RunningMean used;
    RunningMean rejected;
    RunningMean nis;
    NavState state;  ///< At its last frame.
    double position_sigma_m = 0;
    CalibrationEstimate calibration;  ///< At its first frame. No cameras if it has none.
  };

  void AddToStretch(const FilterStep& step);
  void TakeSnapshot(const TrackedFrame& frame);

  TimeSteps curve_steps_;
  TimeSteps strip_steps_;
  int width_px_;
  int height_px_;
  std::vector<Stretch> stretches_;
  RunningMean nis_so_far_;
  std::optional<size_t> strip_step_;
  std::vector<FeatureSnapshot> snapshots_;
  /// A track is judged some frames after it was seen. These are the places of those that wait, as
  /// the snapshot and the character in it.
  std::unordered_multimap<int64_t, std::pair<size_t, size_t>> unjudged_;
  ResidualGrid residuals_;
  std::vector<PlotEvent> rests_;
};

}  // namespace rivio
