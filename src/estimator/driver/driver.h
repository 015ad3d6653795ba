#pragma once

#include <memory>

#include "common/files/spool.h"
#include "estimator/driver/imu_feed.h"
#include "estimator/estimator.h"

namespace rivio {

/// The one way in which an estimator is run. It pushes the IMU's samples and the frames, stamps
/// each pose with the latest datum delivered, and judges the run's health. Online, it withholds a
/// pose that comes later than kOnlineLatencyNs, as those do that a start has looked past.
class EstimatorDriver {
 public:
  /// With a spool, which must outlive the driver, the estimates go there and not into the result.
  /// A batch method runs offline whatever the options say.
  EstimatorDriver(const FilterKind& kind, const EstimatorInput& input,
                  Spool<StateEstimate>* spool = nullptr);

  /// Passes over frames before the start. Returns false once further frames would be ignored.
  bool Take(const TrackedFrame& frame);
  /// Call it once. It frees the estimator.
  EstimatorResult Finish(const SolveControl& control = {});

 private:
  void CollectEstimates();

  EstimatorSetup setup_;
  int64_t prepared_ns_;
  ImuFeed feed_;
  std::unique_ptr<Estimator> estimator_;
  Spool<StateEstimate>* spool_;
  std::vector<StateEstimate> estimates_;
  int64_t latency_ns_ = 0;
  bool wants_frames_ = true;
};

/// Throws InputError if the options ask a batch method to be online.
void RequireRunnable(const FilterKind& kind, const EstimatorOptions& options);

/// A whole run at once. `frame_at` is asked for each index in turn.
EstimatorResult RunEstimator(const FilterKind& kind, const EstimatorInput& input, size_t frames,
                             const std::function<const TrackedFrame&(size_t index)>& frame_at,
                             const SolveControl& control = {});
EstimatorResult RunEstimator(const FilterKind& kind, const EstimatorInput& input,
                             std::span<const TrackedFrame> frames,
                             const SolveControl& control = {});

}  // namespace rivio
