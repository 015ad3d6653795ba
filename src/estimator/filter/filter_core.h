#pragma once

#include "estimator/filter/correction_meter.h"
#include "estimator/filter/keyframes.h"
#include "estimator/filter/state_limits.h"
#include "estimator/filter/updates/msckf_update.h"
#include "estimator/filter/updates/slam_update.h"
#include "estimator/filter/updates/zero_velocity_update.h"

namespace rivio {

/// An MSCKF without landmarks hears from its tracks only now and then. Longer than this, it is
/// blind.
inline constexpr int64_t kLongestSilenceNs = 1'000'000'000;

inline constexpr const char* kDisagreement =
    "it rejected most of its features. Is the calibration right?";

/// The steps of a Filter, frame by frame, on IMU samples that the caller keeps.
class FilterCore {
 public:
  FilterCore(const FilterKind& kind, const Rig& rig, const EstimatorOptions& options,
             const FilterStart& start);

  /// When the frame's image was taken, as far as the filter knows.
  int64_t ImageTimeNs(const TrackedFrame& frame) const;

  /// `log` reaches kGyroSmoothingNs to each side of the image, where the recording does.
  /// Nothing once the filter has diverged.
  std::optional<StateEstimate> Process(const TrackedFrame& frame, std::span<const ImuSample> log);

  const FilterState& state() const { return state_; }
  int64_t state_t_ns() const { return state_t_ns_; }
  /// The last frame at which the images agreed with the filter.
  int64_t last_sound_ns() const { return last_sound_ns_; }
  /// Whether it has lately rejected most of what it saw.
  bool disagrees() const { return recent_rejected_ > recent_accepted_ + kRejectionsByChance; }
  /// The same, and it has not agreed with the images for that long.
  bool HasDisagreedFor(int64_t span_ns, int64_t t_ns) const {
    return disagrees() && t_ns - last_sound_ns_ > span_ns;
  }
  const std::optional<Divergence>& divergence() const { return divergence_; }
  const FilterCounts& counts() const { return counts_; }
  const FilterEvidence& evidence() const { return evidence_; }
  /// Of the last frame.
  const UpdateLog& update_log() const { return update_log_; }

  void WatchUnobservableDirections() { state_.WatchUnobservableDirections(); }
  /// Counts on from an earlier filter of the same run.
  void Inherit(const FilterCounts& counts, const FilterEvidence& evidence);

 private:
  static constexpr double kRejectionsByChance = 5;

  struct LandmarkTally {
    int used = 0;
    int missed = 0;
  };

  void PropagateTo(int64_t t_ns, std::span<const ImuSample> log);
  ExposureMotion MotionDuringExposure(std::span<const ImuSample> log) const;
  bool MayPassOver(int64_t t_ns, bool keyframe) const;
  bool HasEnoughLandmarks() const;
  LandmarkTally UpdateLandmarks(const TrackedFrame& frame);
  void UpdateWith(const TrackedFrame& frame, std::span<const ImuSample> log);
  void RecordStep(int64_t t_ns, double dt_s);

  FilterState state_;
  EstimatorOptions options_;
  bool uses_tracks_;                  ///< As constraints between clones, and not only as landmarks.
  std::optional<FilterStart> start_;  ///< Until the first frame.
  ImuNoise noise_;
  int64_t state_t_ns_;
  int64_t last_sound_ns_;
  int64_t last_update_ns_ = 0;
  int frames_since_update_ = 0;
  double gyro_variance_since_update_rad2_ = 0;
  bool is_settled_ = false;     ///< Whether the last update found many landmarks, as expected.
  double recent_accepted_ = 0;  ///< Counts in which the past fades.
  double recent_rejected_ = 0;
  Eigen::Vector3d gyro_radps_ = Eigen::Vector3d::Zero();  ///< Around the state's time.
  std::vector<ImuSample> readings_;
  TrackTable tracks_;
  ZeroVelocityUpdate zero_velocity_;
  KeyframeChooser keyframes_;
  SlamUpdate slam_;
  MsckfUpdate msckf_;
  StateLimits limits_;
  CorrectionMeter corrections_;
  FilterCounts counts_;
  FilterEvidence evidence_;
  UpdateLog update_log_;
  std::optional<Divergence> divergence_;
};

}  // namespace rivio
