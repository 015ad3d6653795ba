#include "estimator/filter/filter_estimator.h"

namespace rivio {
namespace {

class FilterEstimator final : public Estimator {
 public:
  FilterEstimator(const FilterKind& kind, const EstimatorInput& input)
      : filter_(kind, input.rig, input.options, input.start), imu_left_(input.imu) {
    if (input.watch_unobservable_directions) filter_.WatchUnobservableDirections();
  }

  bool AddFrame(const TrackedFrame& frame) override {
    FeedFilter(filter_, frame, imu_left_);
    return !filter_.divergence();
  }

  EstimatorResult Finish(const SolveControl& /*control*/) override {
    filter_.Finish();
    return {filter_.TakeEstimates(), filter_.divergence(), filter_.counts(), filter_.calibration(),
            filter_.unobservable_leak()};
  }

 private:
  Filter filter_;
  std::span<const ImuSample> imu_left_;
};

}  // namespace

std::unique_ptr<Estimator> MakeFilterEstimator(const FilterKind& kind,
                                               const EstimatorInput& input) {
  return std::make_unique<FilterEstimator>(kind, input);
}

}  // namespace rivio
