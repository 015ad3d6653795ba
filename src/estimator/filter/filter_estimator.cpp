#include "estimator/filter/filter_estimator.h"

#include <cmath>
#include <deque>
#include <utility>

#include "common/time.h"
#include "estimator/filter/filter_core.h"
#include "estimator/health.h"
#include "rivio/estimator/initialiser.h"

namespace rivio {
namespace {

/// A filter is lost when it has not agreed with the images for this long, and either rejects them
/// or no longer knows its speed.
constexpr int64_t kLongestUnsoundNs = 1'500'000'000;
constexpr double kLostSpeedSigmaMps = 1;
/// A new start that holds for less than this was no cure.
constexpr int64_t kShortestRecoveryNs = 5'000'000'000;
constexpr int kMostShortRecoveries = 2;
/// How far back a new start may reach.
constexpr int64_t kLongestRewindNs = 10'000'000'000;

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

class FilterEstimator final : public Estimator {
 public:
  FilterEstimator(FilterKind kind, EstimatorInput input)
      : kind_(std::move(kind)),
        input_(std::move(input)),
        filter_(std::make_unique<FilterCore>(kind_, input_.rig, input_.options, input_.start)) {
    if (input_.watch_unobservable_directions) filter_->WatchUnobservableDirections();
  }

  bool AddFrame(const TrackedFrame& frame) override {
    pending_.push_back(frame);
    Advance();
    HandOverFinalEstimates();
    return !has_given_up_;
  }

  EstimatorResult Finish(const SolveControl& /*control*/) override {
    while (initialiser_ && Resume(initialiser_->Finish())) Advance();
    result_.counts = filter_->counts();
    result_.calibration = filter_->state().Calibration();
    result_.unobservable_leak = filter_->state().covariance().leak();
    result_.evidence = filter_->evidence();
    JudgeHealth(input_, result_);
    return std::move(result_);
  }

 private:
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

  /// A new start may take back what follows the last sound frame, and is joined on to that frame.
  void HandOverFinalEstimates() {
    std::vector<StateEstimate>& estimates = result_.estimates;
    if (input_.final_estimates == nullptr || estimates.empty()) return;
    auto kept =
        std::ranges::upper_bound(estimates, filter_->last_sound_ns(), {}, &StateEstimate::t_ns);
    if (kept != estimates.begin()) --kept;
    input_.final_estimates->Append({estimates.begin(), kept});
    estimates.erase(estimates.begin(), kept);
  }

  /// Asked before a frame, whose ended tracks might pass for agreement with the images.
  std::optional<Divergence> Loss(const TrackedFrame& frame) const {
    if (frame.observations.empty() || frame.t_ns - filter_->last_sound_ns() <= kLongestUnsoundNs)
      return std::nullopt;
    if (filter_->disagrees())
      return Divergence{frame.t_ns, "it rejected most of its features. Is the calibration right?"};
    if (filter_->state().SpeedSigmaMps() > kLostSpeedSigmaMps) {
      return Divergence{frame.t_ns,
                        "it went without usable features until it no longer knew its speed"};
    }
    return std::nullopt;
  }

  void Process(TrackedFrame frame) {
    const int64_t t_ns = frame.t_ns;
    if (input_.recover) result_.divergence = Loss(frame);
    if (!result_.divergence) {
      if (const auto estimate = filter_->Process(frame, input_.imu))
        result_.estimates.push_back(*estimate);
      result_.divergence = filter_->divergence();
    }
    if (!input_.recover) {
      has_given_up_ = result_.divergence.has_value();
      return;
    }
    unsound_.push_back(std::move(frame));
    const int64_t kept_after_ns = std::max(filter_->last_sound_ns(), t_ns - kLongestRewindNs);
    while (!unsound_.empty() && unsound_.front().t_ns <= kept_after_ns) unsound_.pop_front();
    if (result_.divergence) SeekNewStart();
  }

  void SeekNewStart() {
    const int64_t started_ns =
        result_.breaks.empty() ? input_.start.t_ns : result_.breaks.back().resumed_ns;
    short_recoveries_ =
        filter_->last_sound_ns() - started_ns < kShortestRecoveryNs ? short_recoveries_ + 1 : 0;
    has_given_up_ = short_recoveries_ > kMostShortRecoveries || result_.estimates.empty();
    if (has_given_up_) return;
    initialiser_.emplace(input_.rig, input_.options, input_.imu);
    for (; !unsound_.empty(); unsound_.pop_back()) pending_.push_front(std::move(unsound_.back()));
  }

  bool Resume(std::optional<Initialisation> found) {
    if (!found) return false;
    std::vector<StateEstimate>& estimates = result_.estimates;
    while (estimates.size() > 1 && estimates.back().t_ns > found->start.t_ns) estimates.pop_back();
    const FilterStart start = JoinedOn(found->start, estimates.back());
    while (estimates.size() > 1 && estimates.back().t_ns > filter_->last_sound_ns())
      estimates.pop_back();
    result_.breaks.push_back({estimates.back().t_ns, start.t_ns, result_.divergence->reason});
    result_.divergence.reset();
    input_.start_scale_sigma = std::max(input_.start_scale_sigma, found->scale_sigma);

    auto next = std::make_unique<FilterCore>(kind_, input_.rig, input_.options, start);
    next->Inherit(filter_->counts(), filter_->evidence());
    filter_ = std::move(next);
    initialiser_.reset();
    for (; !found->frames.empty(); found->frames.pop_back())
      pending_.push_front(std::move(found->frames.back()));
    return true;
  }

  FilterKind kind_;
  EstimatorInput input_;
  std::unique_ptr<FilterCore> filter_;
  std::optional<Initialiser> initialiser_;  ///< While the filter is lost.
  std::deque<TrackedFrame> pending_;
  std::deque<TrackedFrame> unsound_;  ///< Since the filter last agreed with the images.
  int short_recoveries_ = 0;
  bool has_given_up_ = false;
  EstimatorResult result_;
};

}  // namespace

std::unique_ptr<Estimator> MakeFilterEstimator(const FilterKind& kind,
                                               const EstimatorInput& input) {
  return std::make_unique<FilterEstimator>(kind, input);
}

}  // namespace rivio
