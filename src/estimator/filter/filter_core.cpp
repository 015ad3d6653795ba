#include "estimator/filter/filter_core.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "common/time.h"
#include "estimator/imu/local_noise.h"
#include "estimator/imu/propagation.h"
#include "geometry/imu_signals.h"

namespace rivio {
namespace {

/// Fewer accepted tracks than this in a frame may agree by chance.
constexpr int kFewestSoundTracks = 3;
constexpr double kAgreementMemoryS = 0.3;
/// A filter that cannot start again is given this long to find its way back.
constexpr int64_t kLongestDisagreementNs = 5'000'000'000;

/// A settled filter saves work: it passes over frames, and gathers tracks into fewer updates.
struct SettlingOptions {
  int landmarks = 20;          ///< The fewest that its last update used.
  double missed_share = 0.25;  ///< The most that failed the gate, over those that were used.
  double scale_sigma = 0.02;
  double vacant_share = 0.125;  ///< Of the room for landmarks, while tracks are gathered.
  /// It updates once it has waited this long, or the gyroscope may have drifted this far.
  int64_t wait_ns = 190'000'000;
  double gyro_drift_rad = 2e-4;
  /// At a keyframe the view has changed, so it waits less.
  int64_t keyframe_wait_ns = 70'000'000;
};
constexpr SettlingOptions kSettling;

}  // namespace

FilterCore::FilterCore(const FilterKind& kind, const Rig& rig, const EstimatorOptions& options,
                       const FilterStart& start)
    : state_(kind.model, rig, options,
             kind.features == FeatureUse::kMultiState ? options.max_landmarks
                                                      : options.max_ekf_landmarks,
             start),
      options_(options),
      uses_tracks_(kind.features == FeatureUse::kMultiState),
      start_(start),
      noise_(AssumedImuNoise(rig.imu_noise, options)),
      state_t_ns_(start.t_ns),
      last_sound_ns_(start.t_ns),
      zero_velocity_(PixelScales(rig, options), options),
      keyframes_(rig, options),
      slam_(options, kind.features),
      msckf_(state_, options, kind.features),
      limits_(noise_, start.t_ns),
      corrections_(options) {}

int64_t FilterCore::ImageTimeNs(const TrackedFrame& frame) const {
  return std::max(state_t_ns_, frame.t_ns + ToNanoseconds(state_.time_offset_s()));
}

void FilterCore::Inherit(const FilterCounts& counts, const FilterEvidence& evidence) {
  counts_ = counts;
  evidence_ = evidence;
}

std::optional<StateEstimate> FilterCore::Process(const TrackedFrame& frame,
                                                 std::span<const ImuSample> log) {
  if (divergence_) return std::nullopt;
  update_log_.Clear();
  try {
    const double dt_s = ToSeconds(ImageTimeNs(frame) - state_t_ns_);
    PropagateTo(ImageTimeNs(frame), log);
    for (double* count : {&recent_accepted_, &recent_rejected_})
      *count *= std::exp(-dt_s / kAgreementMemoryS);
    // A frame without features, as in the dark, ends no track: the front-end may find it again.
    if (!frame.observations.empty()) UpdateWith(frame, log);
    start_.reset();
    limits_.Check(frame.t_ns, state_);
    if (HasDisagreedFor(kLongestDisagreementNs, frame.t_ns)) throw FilterDiverged(kDisagreement);
    RecordStep(frame.t_ns, dt_s);
    return state_.Estimate(frame.t_ns, ToSeconds(frame.t_ns - state_t_ns_), gyro_radps_);
  } catch (const FilterDiverged& reason) {
    divergence_ = {frame.t_ns, reason.what()};
    return std::nullopt;
  }
}

void FilterCore::PropagateTo(int64_t t_ns, std::span<const ImuSample> log) {
  ImuBetween(log, state_t_ns_, t_ns, readings_);
  ImuNoise noise = LocalImuNoise(noise_, log, state_t_ns_, t_ns);
  gyro_radps_ = SmoothedGyro(log, t_ns);
  const double turn_radps = (gyro_radps_ - state_.nav().gyro_bias_radps).norm();
  noise.gyro_density = std::hypot(noise.gyro_density, options_.gyro_turn_noise * turn_radps);
  noise.accel_walk = std::hypot(noise.accel_walk, options_.accel_turn_walk * turn_radps);
  noise = corrections_.Adapted(noise);
  state_.Propagate(readings_, noise);
  gyro_variance_since_update_rad2_ +=
      std::pow(noise.gyro_density, 2) * ToSeconds(t_ns - state_t_ns_);
  state_t_ns_ = t_ns;
}

ExposureMotion FilterCore::MotionDuringExposure(std::span<const ImuSample> log) const {
  constexpr double kShortestSpanS = 0.005;
  const double reach_s = ExposureReachS(state_.rig());
  if (reach_s == 0 && state_.layout().readout[0] == StateLayout::kAbsent) return {};
  return MeasureExposureMotion(log, state_t_ns_,
                               std::clamp(reach_s, kShortestSpanS, ToSeconds(kGyroSmoothingNs)),
                               state_.nav());
}

/// A track's error lasts for several frames, so one of them, weighted for all, says as much as they
/// do. While all goes well, that saves most of the landmarks' updates.
bool FilterCore::MayPassOver(int64_t t_ns, bool keyframe) const {
  return is_settled_ && std::sqrt(gyro_variance_since_update_rad2_) < kSettling.gyro_drift_rad &&
         t_ns - last_update_ns_ < (keyframe ? kSettling.keyframe_wait_ns : kSettling.wait_ns) &&
         2 * (frames_since_update_ + 1) <= options_.track_persistence;
}

/// New landmarks come from the update with tracks, so that does not wait while many are missing.
bool FilterCore::HasEnoughLandmarks() const {
  return uses_tracks_ && !state_.has_room_for_landmarks(
                             static_cast<size_t>(kSettling.vacant_share * options_.max_landmarks));
}

FilterCore::LandmarkTally FilterCore::UpdateLandmarks(const TrackedFrame& frame) {
  const int frames = std::exchange(frames_since_update_, 0);
  last_update_ns_ = frame.t_ns;
  update_log_.updated = true;
  gyro_variance_since_update_rad2_ = 0;
  const int used = slam_.Run(frame, frames, tracks_, state_, evidence_, update_log_);
  const int missed = static_cast<int>(state_.landmarks().size()) - used;
  recent_accepted_ += frames * used;
  recent_rejected_ += frames * missed;
  return {used, missed};
}

void FilterCore::UpdateWith(const TrackedFrame& frame, std::span<const ImuSample> log) {
  const bool stationary = options_.standstill && zero_velocity_.Run(frame, state_);
  if (stationary) ++counts_.standstill_frames;
  update_log_.stationary = stationary;
  const bool keyframe = keyframes_.IsKeyframe(frame, state_);
  ++frames_since_update_;
  const bool passes_over = MayPassOver(frame.t_ns, keyframe);
  if (passes_over && !keyframe) return;
  state_.AddClone(gyro_radps_, MotionDuringExposure(log));
  const int newest = state_.window().back();
  std::optional<int> leaving;
  if (keyframe && std::ssize(state_.window()) == options_.window_poses) {
    leaving = state_.window().front();
  }

  // Tracks can wait for as long as the IMU is good enough to pass over frames.
  const bool may_wait = passes_over || (is_settled_ && frames_since_update_ > 1);
  corrections_.Begin(state_);
  const LandmarkTally landmarks = passes_over ? LandmarkTally() : UpdateLandmarks(frame);
  const int64_t rejected_before = counts_.features_rejected;
  tracks_.Add(frame, state_.rig(), keyframe ? std::optional(newest) : std::nullopt);
  if (start_) slam_.AddStartPoints(*start_, tracks_, state_);
  const int tracks_used = msckf_.Run(leaving, may_wait && HasEnoughLandmarks(), tracks_, state_,
                                     counts_, evidence_, update_log_);
  corrections_.End(frame.t_ns, state_, evidence_);
  recent_accepted_ += tracks_used;
  recent_rejected_ += static_cast<double>(counts_.features_rejected - rejected_before);
  const bool heard = stationary || landmarks.used + tracks_used >= kFewestSoundTracks;
  if (heard && !disagrees() && landmarks.missed <= landmarks.used) last_sound_ns_ = frame.t_ns;

  if (leaving) {
    slam_.MoveAnchors(*leaving, state_);
    tracks_.DropOldest(*leaving);
    state_.RemoveClone(*leaving);
  }
  if (!keyframe) state_.RemoveClone(newest);
  if (passes_over) return;
  is_settled_ = landmarks.used >= kSettling.landmarks &&
                landmarks.missed <= kSettling.missed_share * landmarks.used &&
                state_.ScaleSigma() < kSettling.scale_sigma;
}

void FilterCore::RecordStep(int64_t t_ns, double dt_s) {
  evidence_.path_m += dt_s * state_.nav().v_w_mps.norm();
  evidence_.blind.Add(t_ns - last_sound_ns_ > kLongestSilenceNs ? dt_s : 0, dt_s);
}

}  // namespace rivio
