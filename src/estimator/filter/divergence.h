#pragma once

#include "estimator/filter/filter_state.h"

namespace rivio {

/// Watches a filter for signs that its estimate no longer means anything. It uses only what a
/// yaw or a shift of the world leaves unchanged.
class DivergenceMonitor {
 public:
  DivergenceMonitor(const ImuNoise& noise, int64_t start_ns) : noise_(noise), start_ns_(start_ns) {}

  /// Call it after each frame. Throws FilterDiverged.
  void Check(int64_t t_ns, const FilterState& state, const FilterCounts& counts,
             int landmarks_used);

 private:
  void CheckAgreement(int64_t t_ns, const FilterCounts& counts, int landmarks_used);

  ImuNoise noise_;
  int64_t start_ns_;
  std::optional<int64_t> period_start_ns_;
  FilterCounts at_period_start_;
  int64_t landmark_observations_ = 0;
};

}  // namespace rivio
