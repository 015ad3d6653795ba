#include "rivio/estimator/filter.h"

#include <algorithm>
#include <deque>
#include <utility>

#include "estimator/filter/filter_core.h"
#include "estimator/imu/imu_history.h"
#include "estimator/imu/propagation.h"
#include "geometry/frame_features.h"

namespace rivio {
namespace {

void CheckFrame(const TrackedFrame& frame, const Rig& rig, std::optional<int64_t> previous_ns) {
  if (previous_ns && frame.t_ns <= *previous_ns) {
    throw std::invalid_argument("frames must come in time order, from the filter's start on");
  }
  if (std::ranges::adjacent_find(frame.observations, std::ranges::greater_equal(),
                                 ObservationOrder) != frame.observations.end()) {
    throw std::invalid_argument("observations must be sorted by track and camera, each once");
  }
  for (const Observation& observation : frame.observations) {
    if (observation.camera < 0 || observation.camera >= std::ssize(rig.cameras)) {
      throw std::invalid_argument("an observation names a camera that the rig lacks");
    }
  }
}

}  // namespace

/// Holds frames and IMU samples until each has the other.
class Filter::Queues {
 public:
  Queues(const FilterKind& kind, const Rig& rig, const EstimatorOptions& options,
         const FilterStart& start)
      : filter(kind, rig, options, start), last_frame_ns_(start.t_ns - 1) {}

  void AddImu(std::span<const ImuSample> samples) {
    if (filter.divergence()) return;
    imu_.Add(samples);
    ProcessWaiting(/*finishing=*/false);
  }

  void AddFrame(const TrackedFrame& frame) {
    CheckFrame(frame, filter.state().rig(), last_frame_ns_);
    last_frame_ns_ = frame.t_ns;
    if (waiting_.empty() && ImuCovers(frame)) {
      Process(frame);
    } else if (!filter.divergence()) {
      waiting_.push_back(frame);
    }
  }

  void ProcessWaiting(bool finishing) {
    while (!waiting_.empty() &&
           (ImuCovers(waiting_.front()) || (finishing && !imu_.samples().empty()))) {
      Process(waiting_.front());
      waiting_.pop_front();
    }
  }

  FilterCore filter;
  std::vector<StateEstimate> estimates;

 private:
  bool ImuCovers(const TrackedFrame& frame) const {
    return !imu_.samples().empty() &&
           imu_.samples().back().t_ns >= filter.ImageTimeNs(frame) + kGyroSmoothingNs;
  }

  void Process(const TrackedFrame& frame) {
    if (const auto estimate = filter.Process(frame, imu_.samples())) estimates.push_back(*estimate);
    imu_.ForgetBefore(filter.state_t_ns() - kGyroSmoothingNs);
  }

  int64_t last_frame_ns_;
  ImuHistory imu_;
  std::deque<TrackedFrame> waiting_;
};

Filter::Filter(const FilterKind& kind, const Rig& rig, const EstimatorOptions& options,
               const FilterStart& start) {
  if (!kind.model) throw std::invalid_argument("a filter needs an error model");
  if (rig.cameras.empty() || rig.cameras.size() > kMaxCameras) {
    throw std::invalid_argument("a filter needs one or two cameras");
  }
  CheckOptions(options);
  queues_ = std::make_unique<Queues>(kind, rig, options, start);
}

Filter::~Filter() = default;
Filter::Filter(Filter&&) noexcept = default;
Filter& Filter::operator=(Filter&&) noexcept = default;

void Filter::AddImu(std::span<const ImuSample> samples) {
  queues_->AddImu(samples);
}

void Filter::AddFrame(const TrackedFrame& frame) {
  queues_->AddFrame(frame);
}

void Filter::Finish() {
  queues_->ProcessWaiting(/*finishing=*/true);
}

std::vector<StateEstimate> Filter::TakeEstimates() {
  return std::exchange(queues_->estimates, {});
}

const std::optional<Divergence>& Filter::divergence() const {
  return queues_->filter.divergence();
}

const FilterCounts& Filter::counts() const {
  return queues_->filter.counts();
}

CalibrationEstimate Filter::calibration() const {
  return queues_->filter.state().Calibration();
}

FilterCore& Filter::core() {
  return queues_->filter;
}

void Filter::WatchUnobservableDirections() {
  queues_->filter.WatchUnobservableDirections();
}

double Filter::unobservable_leak() const {
  return queues_->filter.state().covariance().leak();
}

}  // namespace rivio
