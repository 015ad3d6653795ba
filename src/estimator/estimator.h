#pragma once

#include <atomic>
#include <functional>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "common/files/spool.h"
#include "estimator/filter/evidence.h"
#include "estimator/sparse_map.h"
#include "geometry/image_pair.h"
#include "rivio/estimator/filter.h"
#include "rivio/estimator/initialiser.h"

namespace rivio {

/// What every estimator of a comparison gets alike.
struct EstimatorInput {
  Rig rig;
  EstimatorOptions options;
  std::span<const ImuSample> imu;  ///< The whole log. It must outlive the estimator.
  FilterStart start;
  bool watch_unobservable_directions = false;
  double start_scale_sigma = 0;  ///< See Initialisation.
  bool recover = false;          ///< Whether a filter that has lost track may start again.
  /// If given, a filter moves estimates here once they are final, and its result has only the rest.
  /// It must outlive the estimator.
  Spool<StateEstimate>* final_estimates = nullptr;
};

/// For an estimator that sets out from `start`.
inline EstimatorInput InputFrom(const Initialisation& start, const Rig& rig,
                                const EstimatorOptions& options, std::span<const ImuSample> imu) {
  return {.rig = rig,
          .options = options,
          .imu = imu,
          .start = start.start,
          .start_scale_sigma = start.scale_sigma,
          .recover = options.recover};
}

/// A filter lost track, started again, and was joined on.
struct Break {
  int64_t t_ns = 0;  ///< Of the last pose before it.
  int64_t resumed_ns = 0;
  std::string reason;
};

struct EstimatorResult {
  std::vector<StateEstimate> estimates;  ///< One for each frame, up to a divergence.
  std::optional<Divergence> divergence;
  FilterCounts counts;
  CalibrationEstimate calibration;
  double unobservable_leak = 0;
  FilterEvidence evidence;
  std::vector<Break> breaks;
  std::vector<std::string> doubts;    ///< Each with its cure. None for a healthy run.
  std::optional<SparseMap> map = {};  ///< Only the smoother makes one.
};

/// Ends a solve that was told to stop.
struct SolveStopped : std::exception {};

/// What the caller lends to a long solve, and how it follows and stops it.
struct SolveControl {
  std::function<void(double fraction_done)> progress;
  const std::atomic<bool>* stop = nullptr;
  int threads = 1;
  ImagePairSource images = {};  ///< Without them, no loop is closed.

  bool stopped() const { return stop != nullptr && *stop; }
  void ThrowIfStopped() const {
    if (stopped()) throw SolveStopped();
  }
};

/// Turns tracks and IMU readings into a trajectory. A filter does its work as the frames come, and
/// a batch method in Finish.
class Estimator {
 public:
  virtual ~Estimator() = default;

  /// Takes frames in time order, from the start's time on. Returns false if it wants no more.
  virtual bool AddFrame(const TrackedFrame& frame) = 0;
  virtual EstimatorResult Finish(const SolveControl& control) = 0;
};

}  // namespace rivio
