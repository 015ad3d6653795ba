#pragma once

#include <memory>

#include "common/smoother_name.h"
#include "estimator/estimator.h"

namespace rivio {

/// A filter as FindFilter gives it, or the smoother with the model of the filter that it starts
/// from. Throws InputError, with the nearest name, if there is neither.
FilterKind FindEstimator(std::string_view name);

/// The filters' names, and the smoother's.
std::vector<std::string> EstimatorNames();

inline bool IsSmoother(const FilterKind& kind) {
  return kind.name == kSmootherName;
}

/// The one way in which an estimator is driven. A batch's scheduler calls it as tracks arrive.
class EstimatorLoop {
 public:
  EstimatorLoop(const FilterKind& kind, const EstimatorInput& input);

  /// Passes over frames before the start. Returns false once further frames would be ignored.
  bool Take(const TrackedFrame& frame);
  /// Call it once. It frees the estimator.
  EstimatorResult Finish(const SolveControl& control = {});

 private:
  std::unique_ptr<Estimator> estimator_;
  int64_t start_ns_;
  bool wants_frames_ = true;
};

/// The whole loop at once. `frame_at` is asked for each index in turn.
EstimatorResult RunEstimator(const FilterKind& kind, const EstimatorInput& input, size_t frames,
                             const std::function<const TrackedFrame&(size_t index)>& frame_at,
                             const SolveControl& control = {});
EstimatorResult RunEstimator(const FilterKind& kind, const EstimatorInput& input,
                             std::span<const TrackedFrame> frames,
                             const SolveControl& control = {});

}  // namespace rivio
