#pragma once

#include <atomic>
#include <functional>
#include <limits>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "estimator/filter/evidence.h"
#include "estimator/filter/update_log.h"
#include "estimator/sparse_map.h"
#include "geometry/image_pair.h"
#include "rivio/estimator/filter.h"

namespace rivio {

/// A filter as FindFilter gives it, or a batch method. Throws InputError, with the nearest name.
FilterKind FindEstimator(std::string_view name);
std::vector<std::string> EstimatorNames();

/// The batch method that others are scored against where there is no ground truth.
FilterKind ReferenceEstimator();

inline bool IsBatch(const FilterKind& kind) {
  return kind.traits.is_batch;
}

/// A filter just after a frame. After a break, frames may come again.
struct FilterStep {
  const TrackedFrame& frame;
  const StateEstimate& estimate;
  const Filter& filter;
  const FilterEvidence& evidence;
  const UpdateLog& log;
};

/// All that an estimator is made with. It holds no measurements: those come only by push.
struct EstimatorSetup {
  Rig rig;
  EstimatorOptions options;
  FilterStart start;
  double start_scale_sigma = 0;  ///< See Initialisation.
  bool recover = false;          ///< Whether a filter that has lost track may start again.
  bool watch_unobservable_directions = false;
  /// What the recording is known to have wrong. Only health reads them.
  std::vector<std::string> faults = {};
  /// Where poses are wanted from. Without it, a late start is not held against a run.
  std::optional<int64_t> first_frame_ns = {};
  /// A batch method shows it the steps of the filter that it starts from.
  std::function<void(const FilterStep&)> watch = {};
};

/// What the driver gets, alike for every estimator of a comparison.
struct EstimatorInput : EstimatorSetup {
  std::span<const ImuSample> imu;  ///< The whole log. It must outlive the driver.
  /// The stamp of the latest datum that went into the calibration or the start.
  int64_t prepared_ns = std::numeric_limits<int64_t>::min();
};

/// A filter lost track, started again, and was joined on.
struct Break {
  int64_t t_ns = 0;  ///< Of the last pose before it.
  int64_t resumed_ns = 0;
  std::string reason;
};

/// Where the evidence for a doubt shows.
enum class Symptom {
  kInnovations,
  kCoverage,
  kRejections,
  kGyroscope,
  kAccelerometer,
  kUncertainty
};

struct EstimatorResult {
  /// One for each frame, up to a divergence. The driver fills it, unless it was given a spool.
  std::vector<StateEstimate> estimates;
  /// The most by which a datum that had been delivered was later than a pose, when that pose came.
  int64_t latency_ns = 0;
  double start_scale_sigma = 0;  ///< The largest of all its starts.
  std::optional<Divergence> divergence;
  FilterCounts counts;
  CalibrationEstimate calibration;
  double unobservable_leak = 0;
  FilterEvidence evidence;
  std::vector<Break> breaks;
  std::vector<std::string> doubts;  ///< Each with its cure. None for a healthy run.
  std::vector<Symptom> symptoms;    ///< One for each doubt, once health has judged.
  double expected_error_m = 0;      ///< Of the aligned positions, as a root mean square.
  /// A part of that: by how much it differs from another estimate, beyond what that one expects.
  double disagreement_m = 0;
  double path_radius_m = 0;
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

  virtual void AddImu(std::span<const ImuSample> samples) = 0;
  /// Takes frames in time order, from the start's time on, each after the samples that it may use.
  /// Returns false if it wants no more.
  virtual bool AddFrame(const TrackedFrame& frame) = 0;
  /// The estimates that it has committed to since the last call. After Finish, all the rest.
  virtual std::vector<StateEstimate> TakeEstimates() = 0;
  /// Of the doubts, it gives only those that health cannot see in the evidence.
  virtual EstimatorResult Finish(const SolveControl& control) = 0;
};

}  // namespace rivio
