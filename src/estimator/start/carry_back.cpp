#include "estimator/start/carry_back.h"

#include <algorithm>
#include <cmath>
#include <functional>

#include "common/time.h"
#include "estimator/filter/filter_core.h"
#include "estimator/start/stationary_start.h"

namespace rivio {
namespace {

/// The data is used again, so the sigmas grow by these, and little of it counts twice.
constexpr double kTurnBackWidening = 1.5;
constexpr double kReuseWidening = 2;
constexpr int64_t kImuMarginNs = 500'000'000;
/// A start is tried for so long. If it fails, so many later ones are, each that much later.
constexpr int64_t kTrialNs = 500'000'000;
constexpr size_t kMostLaterStarts = 3;

FilterCore MakeLookAheadFilter(const Rig& rig, const EstimatorOptions& options,
                               const FilterStart& start) {
  return {FindFilter(options.preparing_filter), rig, options, start};
}

/// The filter's present state as a start, with its errors relative to its own yaw and position.
FilterStart AsStart(const FilterCore& filter, const StateEstimate& estimate, double widening) {
  const FilterState& state = filter.state();
  FilterStart start = {estimate.t_ns, estimate.state};
  start.state.T_w_i.p.setZero();
  Matrix15d relative = Matrix15d::Identity();
  relative.col(kRotationError + 2) -= UnobservableDirections(start.state).col(0);
  relative.middleRows<3>(kPositionError).setZero();
  start.covariance =
      Matrix15d(relative.lazyProduct(state.NavCovariance())).lazyProduct(relative.transpose());
  start.covariance *= widening * widening;
  for (int i = 0; i < kVelocityError; ++i) start.covariance(i, i) += kGaugeSigma * kGaugeSigma;

  start.point_scale_sigma = widening * state.ScaleSigma();
  const Pose T_i_w = state.nav().T_w_i.Inverse();
  for (const Landmark& landmark : state.landmarks()) {
    if (landmark.history.misses > 0) continue;
    start.points.push_back({landmark.track_id, T_i_w * LinearisePoint(state, landmark).point_w,
                            landmark.history.sigma_px});
  }
  return start;
}

/// What a young filter's linearisation adds to its errors, and is missing from its covariance.
Vector15d LinearisationSigmas() {
  Vector15d sigmas = Vector15d::Zero();
  sigmas.segment<3>(kVelocityError).setConstant(0.015);
  sigmas.segment<3>(kGyroBiasError).setConstant(5e-4);
  sigmas.segment<3>(kAccelBiasError).setConstant(0.02);
  return sigmas;
}

// Played backwards, a recording is that of a vehicle that retraces its path: rates change sign, and
// accelerations do not.

FilterStart Reversed(FilterStart start) {
  start.t_ns = -start.t_ns;
  start.state.v_w_mps = -start.state.v_w_mps;
  start.state.gyro_bias_radps = -start.state.gyro_bias_radps;
  const auto is_rate = [](int i) { return i >= kVelocityError && i < kAccelBiasError; };
  for (int j = 0; j < kNavErrorSize; ++j) {
    for (int i = 0; i < kNavErrorSize; ++i)
      start.covariance(i, j) *= is_rate(i) == is_rate(j) ? 1 : -1;
  }
  return start;
}

Rig Reversed(Rig rig) {
  for (RigCamera& camera : rig.cameras) {
    camera.time_offset_s = -camera.time_offset_s;
    camera.readout_s = -camera.readout_s;
  }
  return rig;
}

std::vector<ImuSample> Reversed(std::span<const ImuSample> log, int64_t from_ns, int64_t to_ns) {
  std::vector<ImuSample> reversed;
  for (auto sample = log.rbegin(); sample != log.rend() && sample->t_ns >= from_ns; ++sample) {
    if (sample->t_ns > to_ns) continue;
    reversed.push_back(*sample);
    reversed.back().t_ns = -sample->t_ns;
    reversed.back().gyro_radps = -sample->gyro_radps;
  }
  return reversed;
}

/// Whether a filter that runs forwards from `start` keeps agreeing with the images for a while.
bool Holds(const LookAhead& data, const FilterStart& start) {
  FilterCore filter = MakeLookAheadFilter(data.rig, data.options, start);
  for (const TrackedFrame& frame : data.frames) {
    if (frame.t_ns < start.t_ns) continue;
    if (frame.t_ns > start.t_ns + kTrialNs) break;
    if (!filter.Process(frame, data.imu_log) || filter.disagrees()) return false;
  }
  return true;
}

}  // namespace

std::optional<Handover> LearnScale(const LookAhead& data, const FilterStart& seed, double least_s,
                                   double wanted_sigma) {
  FilterCore filter = MakeLookAheadFilter(data.rig, data.options, seed);
  std::optional<Handover> best;
  for (const TrackedFrame& frame : data.frames) {
    if (frame.t_ns < seed.t_ns) continue;
    const std::optional<StateEstimate> estimate = filter.Process(frame, data.imu_log);
    if (!estimate) break;
    const bool due = ToSeconds(frame.t_ns - seed.t_ns) >= least_s || &frame == &data.frames.back();
    if (!due || filter.last_sound_ns() != frame.t_ns) continue;
    const double sigma = filter.state().ScaleSigma();
    if (!best || sigma < best->scale_sigma)
      best = {AsStart(filter, *estimate, kTurnBackWidening), sigma,
              filter.evidence().rejected_share()};
    if (sigma < wanted_sigma) break;
  }
  return best;
}

std::optional<FilterStart> CarryBack(const LookAhead& data, const FilterStart& later) {
  const std::vector<ImuSample> log =
      Reversed(data.imu_log, data.frames.front().t_ns - kImuMarginNs, later.t_ns + kImuMarginNs);
  if (log.empty()) return std::nullopt;
  FilterCore filter = MakeLookAheadFilter(Reversed(data.rig), data.options, Reversed(later));
  std::deque<FilterStart> starts;  // The earliest first.
  TrackedFrame reversed;
  int64_t disagreed_ns = -later.t_ns - 1;
  for (auto frame = data.frames.rbegin(); frame != data.frames.rend(); ++frame) {
    if (frame->t_ns > later.t_ns) continue;
    reversed = *frame;
    reversed.t_ns = -frame->t_ns;
    const std::optional<StateEstimate> estimate = filter.Process(reversed, log);
    if (!estimate) break;
    if (filter.disagrees()) disagreed_ns = reversed.t_ns;
    const int64_t sound_ns = filter.last_sound_ns();
    if (reversed.t_ns - sound_ns <= kLongestSilenceNs && disagreed_ns < sound_ns) {
      if (starts.size() > 1 && starts[1].t_ns - starts[0].t_ns < kTrialNs) starts.pop_front();
      starts.push_front(Reversed(AsStart(filter, *estimate, kReuseWidening)));
      starts.front().covariance.diagonal() += LinearisationSigmas().cwiseAbs2();
      starts.resize(std::min(starts.size(), 1 + kMostLaterStarts));
    }
  }
  if (starts.empty()) return std::nullopt;
  return FirstThatHolds(data, starts);
}

FilterStart FirstThatHolds(const LookAhead& data, const std::deque<FilterStart>& starts) {
  const auto sound = std::ranges::find_if(starts, std::bind_front(Holds, std::cref(data)));
  return sound == starts.end() ? starts.front() : *sound;
}

}  // namespace rivio
