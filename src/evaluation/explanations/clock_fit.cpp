#include "evaluation/explanations/clock_fit.h"

#include <algorithm>
#include <cmath>

#include "common/time.h"
#include "evaluation/explanations/motion_windows.h"
#include "geometry/linear_solvers.h"
#include "rivio/geometry/so3.h"

namespace rivio {
namespace {

/// How well one clock fits, under the better sense of the rotations and the best body frame.
struct ClockTrial {
  int64_t offset_ns = 0;
  double misfit = INFINITY;
  double count = 0;
};

class ClockSearch {
 public:
  ClockSearch(const Trajectory& trajectory, std::span<const ImuSample> imu)
      : means_(imu, TurnsAgainstImu::SignalFor(trajectory.has_orientations)) {
    senses_.emplace_back(trajectory.poses, trajectory.has_orientations, means_);
    if (!trajectory.has_orientations) return;
    // Every other convention gives the turns of one of these two, in some body frame.
    std::vector<StampedPose> conjugated = trajectory.poses;
    for (StampedPose& pose : conjugated) pose.T_w_i.R.transposeInPlace();
    senses_.emplace_back(conjugated, true, means_);
  }

  ClockTrial Try(const CameraClock& clock) const {
    ClockTrial trial = {clock.offset_ns};
    for (const TurnsAgainstImu& sense : senses_) {
      const SignalMoments moments = sense.On(clock, left_out_);
      trial.count = moments.count;
      if (moments.count < SignalMoments::kFewestSpans ||
          std::max(moments.imu, moments.own) <
              SignalMoments::kLeastMotion * SignalMoments::kLeastMotion)
        break;
      trial.misfit = std::min(trial.misfit, moments.Misfit(BestRotation(moments.imu_by_own)));
    }
    return trial;
  }

  /// The best on a grid, of those that hold `least_count` spans.
  ClockTrial Scan(int64_t from_ns, int64_t to_ns, int64_t step_ns, double least_count) const {
    ClockTrial best = {from_ns / 2 + to_ns / 2};
    for (int64_t offset_ns = from_ns; offset_ns <= to_ns; offset_ns += step_ns) {
      const ClockTrial trial = Try({offset_ns});
      if (trial.count >= least_count && trial.misfit < best.misfit) best = trial;
    }
    return best;
  }

  /// The best within `reach_ns`, or beyond it while the fit is still improving at that edge.
  ClockTrial Refine(ClockTrial trial, int64_t reach_ns) const {
    const double least_count = 0.8 * trial.count;
    for (const int64_t step_ns : {20'000'000, 2'000'000, 200'000}) {
      for (bool is_at_edge = true; is_at_edge;) {
        const ClockTrial before = trial;
        trial = Scan(trial.offset_ns - reach_ns, trial.offset_ns + reach_ns, step_ns, least_count);
        is_at_edge = std::abs(trial.offset_ns - before.offset_ns) == reach_ns &&
                     trial.misfit < before.misfit;
      }
      reach_ns = step_ns;
    }
    return trial;
  }

  /// By the jackknife, since a bias that wanders leaves errors that last.
  double SigmaS(const ClockTrial& best) {
    constexpr int64_t kReachNs = 200'000'000;
    constexpr auto kParts = static_cast<double>(TurnsAgainstImu::kParts);
    double squares = 0;
    for (size_t part = 0; part < TurnsAgainstImu::kParts; ++part) {
      left_out_ = part;
      if (const ClockTrial trial = Refine(Try({best.offset_ns}), kReachNs);
          std::isfinite(trial.misfit))
        squares += std::pow(ToSeconds(trial.offset_ns - best.offset_ns), 2);
    }
    left_out_.reset();
    return std::sqrt((kParts - 1) / kParts * squares);
  }

  double spans() const { return senses_.front().count(); }

 private:
  ImuMeans means_;
  std::vector<TurnsAgainstImu> senses_;
  std::optional<size_t> left_out_;
};

/// By how many sigmas `best` is the better fit. Neighbouring spans share their errors.
double SigmasBetween(const ClockTrial& other, const ClockTrial& best) {
  const double excess = std::pow(other.misfit / std::max(best.misfit, 1e-4), 2) - 1;
  return std::sqrt(std::max(excess, 0.0) * best.count / 3);
}

}  // namespace

double SignalMoments::Misfit(const Eigen::Matrix3d& R_i_b) const {
  return imu + own > 0
             ? std::sqrt(std::max(1 - 2 * R_i_b.cwiseProduct(imu_by_own).sum() / (imu + own), 0.0))
             : 0;
}

TurnsAgainstImu::TurnsAgainstImu(std::span<const StampedPose> poses, bool has_orientations,
                                 const ImuMeans& means)
    : means_(means) {
  constexpr size_t kMostSpans = 300;
  for (const MotionWindow& window :
       WindowsOf(poses, has_orientations ? 95'000'000 : 295'000'000, kMostSpans)) {
    const auto [first, middle, last] = window;
    if (has_orientations) {
      spans_.push_back({first->t_ns, last->t_ns,
                        LogSo3(first->T_w_i.R.transpose() * last->T_w_i.R) /
                            ToSeconds(last->t_ns - first->t_ns)});
      continue;
    }
    const Eigen::Vector3d force_mps2 =
        window.SecondDerivative(first->T_w_i.p, middle->T_w_i.p, last->T_w_i.p) +
        kGravityMps2 * Eigen::Vector3d::UnitZ();
    // As wide as the triangle is, in variance.
    const int64_t centre_ns =
        middle->t_ns + (first->t_ns - middle->t_ns + last->t_ns - middle->t_ns) / 3;
    const int64_t reach_ns = (last->t_ns - first->t_ns) * 35 / 100;
    spans_.push_back({centre_ns - reach_ns, centre_ns + reach_ns, {force_mps2.norm(), 0, 0}});
  }
}

ImuMeans::Signal TurnsAgainstImu::SignalFor(bool has_orientations) {
  if (has_orientations) return ImuMeans::Gyro;
  return [](const ImuSample& sample) { return Eigen::Vector3d(sample.accel_mps2.norm(), 0, 0); };
}

SignalMoments TurnsAgainstImu::On(const CameraClock& clock, std::optional<size_t> left_out) const {
  SignalMoments sums;
  Eigen::Vector3d imu_sum = Eigen::Vector3d::Zero();
  Eigen::Vector3d own_sum = Eigen::Vector3d::Zero();
  for (size_t i = 0; i < spans_.size(); ++i) {
    if (left_out == kParts * i / spans_.size()) continue;
    const auto& [from_ns, to_ns, own] = spans_[i];
    const std::optional<Eigen::Vector3d> felt =
        means_.Over(clock.ToImu(from_ns), clock.ToImu(to_ns));
    if (!felt) continue;
    sums.imu_by_own += *felt * own.transpose();
    sums.imu += felt->squaredNorm();
    sums.own += own.squaredNorm();
    imu_sum += *felt;
    own_sum += own;
    ++sums.count;
  }
  const double count = std::max(sums.count, 1.0);
  return {(sums.imu_by_own - imu_sum * own_sum.transpose() / count) / count,
          std::max(sums.imu - imu_sum.squaredNorm() / count, 0.0) / count,
          std::max(sums.own - own_sum.squaredNorm() / count, 0.0) / count, sums.count};
}

ClockFit FitClock(const Trajectory& trajectory, std::span<const ImuSample> imu,
                  std::span<const CameraClock> known) {
  constexpr int64_t kNearNs = 300'000'000;
  constexpr int64_t kGridNs = 60'000'000;
  constexpr double kSoundMisfit = 0.4;
  constexpr double kClearSigmas = 5;
  // Sensors' own filters delay them by this much.
  constexpr int64_t kHarmlessNs = 4'000'000;
  ClockSearch search(trajectory, imu);
  const ClockTrial given = search.Try(known.front());
  ClockTrial best = search.Refine(given, kNearNs);
  const bool cannot_tell = std::isinf(given.misfit) && given.count >= SignalMoments::kFewestSpans;
  if (best.misfit > kSoundMisfit / 2 && !cannot_tell) {
    const std::vector<StampedPose>& poses = trajectory.poses;
    const double overlap_share = std::min(ToSeconds(imu.back().t_ns - imu.front().t_ns) /
                                              ToSeconds(poses.back().t_ns - poses.front().t_ns + 1),
                                          1.0);
    const ClockTrial far = search.Refine(
        search.Scan(imu.front().t_ns - poses.back().t_ns, imu.back().t_ns - poses.front().t_ns,
                    kGridNs,
                    std::max(overlap_share * search.spans() / 3, 3 * SignalMoments::kFewestSpans)),
        kGridNs);
    // Of so many offsets, one may fit a short stretch by chance.
    if (2 * far.misfit < best.misfit &&
        (far.misfit < kSoundMisfit / 2 || far.count > 10 * SignalMoments::kFewestSpans))
      best = far;
  }
  if (!(best.misfit < kSoundMisfit)) return {known.front(), 0};
  for (size_t i = 0; i < known.size(); ++i) {
    if (std::abs(known[i].offset_ns - best.offset_ns) <= kHarmlessNs ||
        SigmasBetween(search.Try(known[i]), best) < kClearSigmas)
      return {known[i], i};
  }
  const double sigma_s = search.SigmaS(best);
  if (std::abs(ToSeconds(best.offset_ns - known.front().offset_ns)) < 3 * sigma_s)
    return {known.front(), 0};
  return {{best.offset_ns}, std::nullopt, sigma_s};
}

}  // namespace rivio
