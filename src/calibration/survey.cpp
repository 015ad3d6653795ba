#include "calibration/survey.h"

#include <algorithm>
#include <cmath>

#include "calibration/noise_levels.h"
#include "calibration/pilot.h"
#include "calibration/rotation_check.h"
#include "calibration/stretch.h"
#include "common/time.h"
#include "rivio/geometry/so3.h"

namespace rivio {
namespace {

/// Most recordings are as their calibration says, and a glance at this share of one shows that.
constexpr double kGlanceShare = 0.04;
constexpr double kLongestGlanceS = 8;
constexpr double kRotationStretchS = 20;
constexpr int kMostPilots = 6;
/// From this much rotation, the pilot of a glance could not tell an error from none.
constexpr double kLargestGlanceShiftSigmaS = 0.003;
constexpr double kMostCalmRejectedShare = 0.1;

// The filters mend lesser errors by themselves, and a pilot's estimates scatter by nearly as much.
constexpr double kClearTimeShiftS = 0.005;
constexpr double kClearReadoutS = 0.006;
constexpr double kClearMountingDeg = 2;

/// What the recording has shown so far, which may or may not differ from what is given.
struct Findings {
  Rig rig;
  double time_shift_s = 0;  ///< On top of the given one.
  bool accelerometer_is_reversed = false;
};

double AngleBetweenMountingsDeg(const MountedCamera& a, const MountedCamera& b) {
  return AngleBetweenDeg(a.T_i_c.R, b.T_i_c.R);
}

/// Puts back each given value that the findings do not clearly contradict.
Findings OnlyClearFindings(Findings found, const Rig& given) {
  if (std::abs(found.time_shift_s) < kClearTimeShiftS) found.time_shift_s = 0;
  // The cameras are calibrated against each other far better than against the IMU, so they stay or
  // move together.
  const bool moved =
      AngleBetweenMountingsDeg(found.rig.cameras[0], given.cameras[0]) > kClearMountingDeg;
  for (size_t i = 0; i < given.cameras.size(); ++i) {
    MountedCamera& camera = found.rig.cameras[i];
    if (!moved) camera.T_i_c = given.cameras[i].T_i_c;
    if (std::abs(camera.readout_s - given.cameras[i].readout_s) < kClearReadoutS) {
      camera.readout_s = given.cameras[i].readout_s;
    }
  }
  return found;
}

bool ChangesCalibration(const Findings& found, const Rig& given) {
  return found.time_shift_s != 0 || found.rig.cameras[0].T_i_c.R != given.cameras[0].T_i_c.R;
}

Calibration WithFindings(Calibration given, const Findings& found) {
  given.rig = found.rig;
  given.clock.offset_ns += ToNanoseconds(found.time_shift_s);
  if (found.accelerometer_is_reversed) given.imu_intrinsics.accel_correction *= -1;
  return given;
}

Sequence SeenWith(const Findings& found, const RawRecording& recording) {
  return {recording, WithFindings(recording.given(), found), ImuRepairs::kAll};
}

/// Turns the cameras together about the first, whose place is left to the filters.
void TurnCameras(const Eigen::Matrix3d& R_i_c, Rig& rig) {
  const Pose& first = rig.cameras.front().T_i_c;
  const Pose T_new_old = Pose{R_i_c, first.p} * first.Inverse();
  for (MountedCamera& camera : rig.cameras) camera.T_i_c = T_new_old * camera.T_i_c;
}

/// Takes over what a pilot found. Returns whether another pilot might find more.
bool TakeCalibration(const EstimatorResult& result, Findings& found) {
  const CalibrationEstimate& estimate = result.calibration;
  // Real errors are not independent, and a filter's sigmas are several times too small.
  constexpr double kClearSigmas = 5;
  bool moved = false;
  // Once the given shift is known to be wrong, the best estimate is wanted, clear or not.
  if (std::abs(found.time_shift_s) > kClearTimeShiftS ||
      std::abs(estimate.time_offset_s) > kClearSigmas * estimate.time_offset_sigma_s) {
    found.time_shift_s += estimate.time_offset_s;
    moved = std::abs(estimate.time_offset_s) > kClearTimeShiftS;
  }
  const CameraEstimate& first = estimate.cameras.front();
  if (AngleBetweenMountingsDeg(first.camera, found.rig.cameras.front()) >
      std::max(kClearMountingDeg,
               kClearSigmas * kDegreesPerRadian * first.rotation_sigma_rad.norm())) {
    TurnCameras(first.camera.T_i_c.R, found.rig);
    moved = true;
  }
  // Bad tracks bend the image much as a shutter does.
  if (result.evidence.rejected_share() > kMostCalmRejectedShare) return moved;
  for (size_t i = 0; i < estimate.cameras.size(); ++i) {
    MountedCamera& camera = found.rig.cameras[i];
    const double change_s = std::abs(estimate.cameras[i].camera.readout_s - camera.readout_s);
    if (change_s < kClearSigmas * estimate.cameras[i].readout_sigma_s) continue;
    camera.readout_s = estimate.cameras[i].camera.readout_s;
    moved = moved || change_s > kClearReadoutS;
  }
  return moved;
}

bool AgreesAtAGlance(const Sequence& sequence, double span_s, const SurveyOptions& options) {
  const SequenceData& data = sequence.data();
  const Stretch stretch =
      LiveliestStretch(data, std::clamp(kGlanceShare * span_s, kShortestPilotS, kLongestGlanceS));
  const Pilot pilot =
      RunPilot(options.filter, data.rig, data.imu,
               TrackStretch(sequence, stretch, Guidance::kGyroscope, options.threads));
  if (!pilot.is_sound()) return false;
  const EstimatorResult& result = *pilot.result;
  Findings found = {data.rig};
  return result.evidence.rejected_share() < kMostCalmRejectedShare &&
         result.calibration.time_offset_sigma_s < kLargestGlanceShiftSigmaS &&
         !TakeCalibration(result, found) &&
         !RevisedNoise(data.rig.imu_noise, data.rig.imu_noise, result.evidence);
}

/// Finds the errors that are too large for a filter to start with, from rotation alone.
void CompareWithGyroscope(const Sequence& sequence, const SurveyOptions& options, Findings& found) {
  const SequenceData& data = sequence.data();
  ImageTurnMeter meter(data.rig.cameras.front().model);
  for (const TrackedFrame& frame : TrackStretch(sequence, LiveliestStretch(data, kRotationStretchS),
                                                Guidance::kNone, options.threads)) {
    meter.Add(frame, 0);
  }
  const RotationFit fit = FitRotations(meter.turns(), data.imu, data.rig.cameras.front().T_i_c.R);
  if (fit.shift_is_clear) found.time_shift_s = fit.check.time_shift_s;
  if (fit.check.verdict == RotationVerdict::kWrongExtrinsic) TurnCameras(fit.R_i_c, found.rig);
  if (fit.check.verdict != RotationVerdict::kInvertedExtrinsic) return;
  for (MountedCamera& camera : found.rig.cameras) camera.T_i_c = camera.T_i_c.Inverse();
}

/// Pilots settle on a value that is really wrong: their first step is most of the way. Where the
/// motion says little they wander instead.
class Settling {
 public:
  void Add(double step) { (first_ == 0 ? first_ : later_) += std::abs(step); }
  bool Wanders(double harmless) const { return later_ > std::max(0.5 * first_, harmless); }

 private:
  double first_ = 0;
  double later_ = 0;
};

/// Runs pilots, each on what the last one found, until one finds nothing new. Returns the last.
Pilot RefineByPilots(const RawRecording& recording, const SurveyOptions& options, Findings& found) {
  std::optional<Sequence> sequence = SeenWith(found, recording);
  std::vector<TrackedFrame> frames = TrackForPilots(*sequence, options.threads);
  found.accelerometer_is_reversed =
      AccelerometerIsReversed(found.rig, sequence->data().imu, frames);
  if (found.accelerometer_is_reversed) {
    sequence.reset();  // Each holds a copy of the log.
    sequence = SeenWith(found, recording);
  }
  const SequenceData& data = sequence->data();

  const Findings before = found;
  Rig trial = found.rig;
  Pilot pilot;
  Settling mounting_deg;
  Settling shift_s;
  for (int round = 0; round < kMostPilots; ++round) {
    pilot = RunPilot(options.filter, trial, data.imu, frames);
    if (!pilot.result) break;
    const double shift_before_s = found.time_shift_s;
    const bool moved = pilot.is_sound() && TakeCalibration(*pilot.result, found);
    shift_s.Add(found.time_shift_s - shift_before_s);
    if (found.rig.cameras[0].T_i_c.R != before.rig.cameras[0].T_i_c.R) {
      mounting_deg.Add(
          AngleBetweenMountingsDeg(pilot.result->calibration.cameras[0].camera, trial.cameras[0]));
    }
    for (TrackedFrame& frame : frames)
      frame.t_ns += ToNanoseconds(found.time_shift_s - shift_before_s);
    trial.cameras = found.rig.cameras;
    // A wrong calibration looks like noise, so it is mended first.
    if (moved && round == 0) continue;
    const std::optional<ImuNoise> noise =
        RevisedNoise(data.rig.imu_noise, trial.imu_noise, pilot.result->evidence);
    // More noise that cures nothing would only hide the real fault.
    if (pilot.result->evidence.rejected_share() < kMostCalmRejectedShare)
      found.rig.imu_noise = trial.imu_noise;
    if (!noise && !moved) break;
    trial.imu_noise = noise.value_or(trial.imu_noise);
  }
  if (mounting_deg.Wanders(0)) TurnCameras(before.rig.cameras[0].T_i_c.R, found.rig);
  if (shift_s.Wanders(2 * kClearTimeShiftS)) found.time_shift_s = before.time_shift_s;
  return pilot;
}

/// The whole survey, for a recording that a glance does not clear. `given` has the noise that the
/// log allows.
Findings Investigate(const RawRecording& recording, const Findings& given,
                     const SurveyOptions& options) {
  Findings found = given;
  CompareWithGyroscope(SeenWith(given, recording), options, found);
  const Pilot pilot = RefineByPilots(recording, options, found);
  if (pilot.is_sound() || !ChangesCalibration(found, given.rig)) return found;
  // Rotation alone can mislead where there is little of it, so a change must at least help.
  const Sequence sequence = SeenWith(given, recording);
  const Pilot as_given = RunPilot(options.filter, given.rig, sequence.data().imu,
                                  TrackForPilots(sequence, options.threads));
  return as_given.result && as_given.misfit() <= pilot.misfit() ? given : found;
}

/// Puts the noise within what the log allows. Returns whether there may be more to find.
bool CallsForInvestigation(const RawRecording& recording, const SurveyOptions& options,
                           Findings& found) {
  const Sequence sequence = SeenWith(found, recording);
  const SequenceData& data = sequence.data();
  found.rig.imu_noise = WithinNoiseFloor(data.rig.imu_noise, data.imu);
  const double span_s = ToSeconds(data.frames.back().t_ns - data.frames.front().t_ns);
  // Stamps that are spread evenly keep the mean delay of their bursts.
  return span_s >= kShortestPilotS &&
         (data.imu_is_restamped || found.rig.imu_noise != data.rig.imu_noise ||
          !AgreesAtAGlance(sequence, span_s, options));
}

}  // namespace

Calibration SurveyCalibration(const RawRecording& recording, const SurveyOptions& options) {
  const Calibration& given = recording.given();
  Findings found = {given.rig};
  if (CallsForInvestigation(recording, options, found))
    found = OnlyClearFindings(Investigate(recording, found, options), given.rig);
  return WithFindings(given, found);
}

}  // namespace rivio
