#include "rivio/estimator/filter.h"

#include <algorithm>
#include <deque>
#include <utility>

#include "estimator/filter/divergence.h"
#include "estimator/filter/keyframes.h"
#include "estimator/filter/updates/msckf_update.h"
#include "estimator/filter/updates/slam_update.h"
#include "estimator/filter/updates/zero_velocity_update.h"
#include "estimator/imu/propagation.h"
#include "geometry/frame_features.h"
#include "rivio/common/time.h"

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

class Filter::Core {
 public:
  Core(const FilterKind& kind, const Rig& rig, const EstimatorOptions& options,
       const FilterStart& start)
      : state(kind.model, rig, options,
              kind.features == FeatureUse::kMultiState ? options.max_landmarks
                                                       : options.max_ekf_landmarks,
              start),
        options_(options),
        noise_(AssumedImuNoise(rig.imu_noise, options)),
        state_t_ns_(start.t_ns),
        last_frame_ns_(start.t_ns - 1),
        zero_velocity_(options),
        keyframes_(options),
        landmarks_(options),
        features_(state, options, kind.features) {}

  void AddImu(std::span<const ImuSample> samples) {
    if (divergence) return;
    for (const ImuSample& sample : samples) {
      if (!imu_.empty() && sample.t_ns <= imu_.back().t_ns) {
        throw std::invalid_argument("IMU samples must come in time order");
      }
      imu_.push_back(sample);
    }
    ProcessWaiting(/*finishing=*/false);
  }

  void AddFrame(const TrackedFrame& frame) {
    CheckFrame(frame, state.rig(), last_frame_ns_);
    last_frame_ns_ = frame.t_ns;
    if (waiting_.empty() && ImuCovers(frame)) {
      Process(frame);
    } else if (!divergence) {
      waiting_.push_back(frame);
    }
  }

  void ProcessWaiting(bool finishing) {
    while (!waiting_.empty() && (ImuCovers(waiting_.front()) || (finishing && !imu_.empty()))) {
      Process(waiting_.front());
      waiting_.pop_front();
    }
  }

  FilterState state;
  FilterCounts counts;
  std::vector<StateEstimate> estimates;
  std::optional<Divergence> divergence;

 private:
  int64_t ImageTimeNs(const TrackedFrame& frame) const {
    return std::max(state_t_ns_, frame.t_ns + ToNanoseconds(state.time_offset_s()));
  }

  bool ImuCovers(const TrackedFrame& frame) const {
    return !imu_.empty() && imu_.back().t_ns >= ImageTimeNs(frame) + kGyroSmoothingNs;
  }

  void Process(const TrackedFrame& frame) {
    if (divergence) return;
    try {
      PropagateTo(ImageTimeNs(frame));
      // A frame without features, as in the dark, ends no track: the front-end may find it again.
      const int landmarks_used = frame.observations.empty() ? 0 : UpdateWith(frame);
      monitor_.Check(frame.t_ns, state, counts, landmarks_used);
      estimates.push_back(
          state.Estimate(frame.t_ns, ToSeconds(frame.t_ns - state_t_ns_), gyro_radps_));
    } catch (const FilterDiverged& reason) {
      divergence = {frame.t_ns, reason.what()};
    }
  }

  void PropagateTo(int64_t t_ns) {
    ImuBetween(imu_, state_t_ns_, t_ns, readings_);
    ImuNoise noise = NoiseAcrossGaps(noise_, imu_, state_t_ns_, t_ns);
    gyro_radps_ = SmoothedGyro(imu_, t_ns);
    const double turn_radps = (gyro_radps_ - state.nav().gyro_bias_radps).norm();
    noise.gyro_density = std::hypot(noise.gyro_density, options_.gyro_turn_noise * turn_radps);
    state.Propagate(readings_, noise);
    state_t_ns_ = t_ns;
    // Dropping only once half are spent keeps this linear when the whole log is given at once.
    const auto spent =
        std::ranges::upper_bound(imu_, t_ns - kGyroSmoothingNs, {}, &ImuSample::t_ns) -
        imu_.begin() - 1;
    if (2 * spent > std::ssize(imu_)) imu_.erase(imu_.begin(), imu_.begin() + spent);
  }

  int UpdateWith(const TrackedFrame& frame) {
    if (options_.standstill && zero_velocity_.Run(frame, state)) ++counts.standstill_frames;
    const bool keyframe = keyframes_.IsKeyframe(frame, state);

    state.AddClone(gyro_radps_);
    const int newest = state.window().back();
    std::optional<int> leaving;
    if (keyframe && std::ssize(state.window()) == options_.window_poses) {
      leaving = state.window().front();
    }
    const int landmarks_used = landmarks_.Run(frame, tracks_, state);
    tracks_.Add(frame, state.rig(), keyframe ? std::optional(newest) : std::nullopt);
    features_.Run(leaving, tracks_, state, counts);

    if (leaving) {
      landmarks_.MoveAnchors(*leaving, state);
      tracks_.DropOldest(*leaving);
      state.RemoveClone(*leaving);
    }
    if (!keyframe) state.RemoveClone(newest);
    return landmarks_used;
  }

  EstimatorOptions options_;
  ImuNoise noise_;
  int64_t state_t_ns_;
  int64_t last_frame_ns_;
  Eigen::Vector3d gyro_radps_ = Eigen::Vector3d::Zero();  ///< Around the state's time.
  std::vector<ImuSample> imu_;
  std::vector<ImuSample> readings_;
  std::deque<TrackedFrame> waiting_;
  TrackTable tracks_;
  ZeroVelocityUpdate zero_velocity_;
  KeyframeChooser keyframes_;
  SlamUpdate landmarks_;
  MsckfUpdate features_;
  DivergenceMonitor monitor_;
};

Filter::Filter(const FilterKind& kind, const Rig& rig, const EstimatorOptions& options,
               const FilterStart& start) {
  if (!kind.model) throw std::invalid_argument("a filter needs an error model");
  if (rig.cameras.empty() || rig.cameras.size() > kMaxCameras) {
    throw std::invalid_argument("a filter needs one or two cameras");
  }
  CheckOptions(options);
  core_ = std::make_unique<Core>(kind, rig, options, start);
}

Filter::~Filter() = default;
Filter::Filter(Filter&&) noexcept = default;
Filter& Filter::operator=(Filter&&) noexcept = default;

void Filter::AddImu(std::span<const ImuSample> samples) {
  core_->AddImu(samples);
}

void Filter::AddFrame(const TrackedFrame& frame) {
  core_->AddFrame(frame);
}

void Filter::Finish() {
  core_->ProcessWaiting(/*finishing=*/true);
}

std::vector<StateEstimate> Filter::TakeEstimates() {
  return std::exchange(core_->estimates, {});
}

const std::optional<Divergence>& Filter::divergence() const {
  return core_->divergence;
}

const FilterCounts& Filter::counts() const {
  return core_->counts;
}

CalibrationEstimate Filter::calibration() const {
  return core_->state.Calibration();
}

void Filter::WatchUnobservableDirections() {
  core_->state.WatchUnobservableDirections();
}

double Filter::unobservable_leak() const {
  return core_->state.covariance().leak();
}

void FeedFilter(Filter& filter, const TrackedFrame& frame, std::span<const ImuSample>& imu_left) {
  // One sample beyond the lead, so that a gap in the log does not hold the frame back.
  const auto beyond =
      std::ranges::upper_bound(imu_left, frame.t_ns + Filter::kImuLeadNs, {}, &ImuSample::t_ns);
  const auto due = static_cast<size_t>(beyond - imu_left.begin());
  const size_t count = std::min(due + 1, imu_left.size());
  filter.AddImu(imu_left.first(count));
  imu_left = imu_left.subspan(count);
  filter.AddFrame(frame);
}

}  // namespace rivio
