#include "estimator/driver/restarts.h"

#include <cmath>
#include <deque>
#include <utility>

#include "common/time.h"
#include "estimator/filter/filter_core.h"
#include "estimator/imu/imu_history.h"
#include "estimator/start/stationary_start.h"
#include "rivio/estimator/initialiser.h"

namespace rivio {
namespace {

/// When a filter starts again, and when it gives up.
struct RestartOptions {
  /// A filter is lost when it has not agreed with the images for this long, and either rejects them
  /// or no longer knows its speed.
  int64_t longest_unsound_ns = 1'500'000'000;
  double lost_speed_sigma_mps = 1;
  /// A new start that holds for less than this was no cure.
  int64_t shortest_recovery_ns = 5'000'000'000;
  int most_short_recoveries = 2;
  /// How far back a new start may reach.
  int64_t longest_rewind_ns = 10'000'000'000;
};
constexpr RestartOptions kRestart;

/// `start`, in the world of `before`. Neither yaw nor position can be measured across a break, so
/// they are the lost filter's.
FilterStart JoinedOn(const FilterStart& start, const StateEstimate& before) {
  const Eigen::Matrix3d turn = before.state.T_w_i.R * start.state.T_w_i.R.transpose();
  const Eigen::Matrix3d yaw =
      ExpSo3({0, 0, std::atan2(turn(1, 0) - turn(0, 1), turn(0, 0) + turn(1, 1))});
  FilterStart joined = Transformed({yaw, Eigen::Vector3d::Zero()}, start);
  joined.state.T_w_i.p.setZero();
  const double missed_m =
      before.state.v_w_mps.norm() * std::abs(ToSeconds(start.t_ns - before.t_ns));
  const Matrix6d& covariance = before.pose_covariance;
  joined = WithUnobservableUncertainty(
      joined, std::sqrt(covariance(2, 2)),
      std::hypot(std::sqrt(covariance(3, 3) + covariance(4, 4) + covariance(5, 5)), missed_m));
  joined.state.T_w_i.p = before.state.T_w_i.p;
  return joined;
}

class RestartingFilter final : public Estimator {
 public:
  RestartingFilter(FilterKind kind, EstimatorSetup setup)
      : kind_(std::move(kind)),
        setup_(std::move(setup)),
        filter_(kind_, setup_.rig, setup_.options, setup_.start),
        started_ns_(setup_.start.t_ns),
        committed_ns_(started_ns_ - 1) {
    if (setup_.watch_unobservable_directions) filter_.WatchUnobservableDirections();
    result_.start_scale_sigma = setup_.start_scale_sigma;
  }

  void AddImu(std::span<const ImuSample> samples) override {
    if (setup_.recover) imu_.Add(samples);
    if (initialiser_) {
      initialiser_->AddImu(samples);
    } else {
      filter_.AddImu(samples);
    }
  }

  bool AddFrame(const TrackedFrame& frame) override {
    latest_frame_ns_ = frame.t_ns;
    pending_.push_back(frame);
    Advance();
    imu_.ForgetBefore(EarliestNewStartNs() - kLongestRestBeforeNs);
    return !has_given_up_;
  }

  /// A new start may take back what follows the last sound frame, and is joined on to that frame.
  std::vector<StateEstimate> TakeEstimates() override {
    const auto after = [&](int64_t t_ns) {
      return std::ranges::upper_bound(estimates_, t_ns, {}, &StateEstimate::t_ns);
    };
    auto revocable = after(filter_.core().last_sound_ns());
    if (revocable != estimates_.begin()) --revocable;
    const auto first = after(committed_ns_);
    const auto end = setup_.options.online || has_finished_ ? estimates_.end() : revocable;
    std::vector<StateEstimate> taken(first, std::max(first, end));
    if (!taken.empty()) committed_ns_ = taken.back().t_ns;
    estimates_.erase(estimates_.begin(), revocable);
    return taken;
  }

  EstimatorResult Finish(const SolveControl& /*control*/) override {
    while (initialiser_ && Resume(initialiser_->Finish())) Advance();
    has_finished_ = true;
    result_.counts = filter_.counts();
    result_.calibration = filter_.calibration();
    result_.unobservable_leak = filter_.unobservable_leak();
    result_.evidence = filter_.core().evidence();
    return std::move(result_);
  }

 private:
  int64_t EarliestNewStartNs() const {
    if (initialiser_) return initialiser_->earliest_start_ns();
    return unsound_.empty() ? latest_frame_ns_ : unsound_.front().t_ns;
  }

  void Advance() {
    while (!pending_.empty() && !has_given_up_) {
      TrackedFrame frame = std::move(pending_.front());
      pending_.pop_front();
      if (initialiser_) {
        Resume(initialiser_->AddFrame(std::move(frame)));
      } else {
        Process(std::move(frame));
      }
    }
  }

  /// Asked before a frame, whose ended tracks might pass for agreement with the images.
  std::optional<Divergence> Loss(const TrackedFrame& frame) {
    const FilterCore& core = filter_.core();
    if (frame.observations.empty() ||
        frame.t_ns - core.last_sound_ns() <= kRestart.longest_unsound_ns)
      return std::nullopt;
    if (core.HasDisagreedFor(kRestart.longest_unsound_ns, frame.t_ns))
      return Divergence{frame.t_ns, kDisagreement};
    if (core.state().SpeedSigmaMps() > kRestart.lost_speed_sigma_mps) {
      return Divergence{frame.t_ns,
                        "it went without usable features until it no longer knew its speed"};
    }
    return std::nullopt;
  }

  void Process(TrackedFrame frame) {
    const int64_t t_ns = frame.t_ns;
    if (setup_.recover) result_.divergence = Loss(frame);
    if (!result_.divergence) {
      filter_.AddFrame(frame);
      filter_.Finish();  // The samples that it may use have come.
      const FilterCore& core = filter_.core();
      for (const StateEstimate& estimate : filter_.TakeEstimates()) {
        estimates_.push_back(estimate);
        if (setup_.watch)
          setup_.watch({frame, estimate, filter_, core.evidence(), core.update_log()});
      }
      result_.divergence = filter_.divergence();
    }
    if (!setup_.recover) {
      has_given_up_ = result_.divergence.has_value();
      return;
    }
    unsound_.push_back(std::move(frame));
    const int64_t kept_after_ns =
        std::max(filter_.core().last_sound_ns(), t_ns - kRestart.longest_rewind_ns);
    while (!unsound_.empty() && unsound_.front().t_ns <= kept_after_ns) unsound_.pop_front();
    if (result_.divergence) SeekNewStart();
  }

  void SeekNewStart() {
    short_recoveries_ = filter_.core().last_sound_ns() - started_ns_ < kRestart.shortest_recovery_ns
                            ? short_recoveries_ + 1
                            : 0;
    has_given_up_ = short_recoveries_ > kRestart.most_short_recoveries || estimates_.empty();
    if (has_given_up_) return;
    initialiser_.emplace(setup_.rig, setup_.options, imu_.samples());
    for (; !unsound_.empty(); unsound_.pop_back()) pending_.push_front(std::move(unsound_.back()));
  }

  bool Resume(std::optional<Initialisation> found) {
    if (!found) return false;
    while (estimates_.size() > 1 && estimates_.back().t_ns > found->start.t_ns)
      estimates_.pop_back();
    const FilterStart start = JoinedOn(found->start, estimates_.back());
    while (estimates_.size() > 1 && estimates_.back().t_ns > filter_.core().last_sound_ns())
      estimates_.pop_back();
    // Online, the poses that were given stand, and those that the new start has passed never come.
    const bool online = setup_.options.online;
    result_.breaks.push_back({online ? committed_ns_ : estimates_.back().t_ns,
                              online ? latest_frame_ns_ : start.t_ns, result_.divergence->reason});
    started_ns_ = start.t_ns;
    result_.divergence.reset();
    result_.start_scale_sigma = std::max(result_.start_scale_sigma, found->scale_sigma);

    Filter next(kind_, setup_.rig, setup_.options, start);
    next.core().Inherit(filter_.counts(), filter_.core().evidence());
    next.AddImu(imu_.samples());
    filter_ = std::move(next);
    initialiser_.reset();
    for (; !found->frames.empty(); found->frames.pop_back())
      pending_.push_front(std::move(found->frames.back()));
    return true;
  }

  FilterKind kind_;
  EstimatorSetup setup_;
  Filter filter_;
  int64_t started_ns_;    ///< Of the present filter.
  int64_t committed_ns_;  ///< Of the last estimate that was taken.
  int64_t latest_frame_ns_ = 0;
  ImuHistory imu_;                          ///< For a new start.
  std::vector<StateEstimate> estimates_;    ///< From the last sound frame on.
  std::optional<Initialiser> initialiser_;  ///< While the filter is lost.
  std::deque<TrackedFrame> pending_;
  std::deque<TrackedFrame> unsound_;  ///< Since the filter last agreed with the images.
  int short_recoveries_ = 0;
  bool has_given_up_ = false;
  bool has_finished_ = false;
  EstimatorResult result_;
};

}  // namespace

std::unique_ptr<Estimator> MakeRestartingFilter(const FilterKind& kind,
                                                const EstimatorSetup& setup) {
  return std::make_unique<RestartingFilter>(kind, setup);
}

}  // namespace rivio
