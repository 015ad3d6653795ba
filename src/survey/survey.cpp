#include "survey/survey.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "common/text/display.h"
#include "common/time.h"
#include "rivio/geometry/so3.h"
#include "survey/findings.h"
#include "survey/imu/burst_stamps.h"
#include "survey/imu/outages.h"
#include "survey/noise_levels.h"
#include "survey/pilot.h"
#include "survey/rotation_check.h"
#include "survey/stretch.h"

namespace rivio {
namespace {

/// Most recordings are as their calibration says, and a glance at this share of one shows that.
constexpr double kGlanceShare = 0.04;
constexpr double kShortestGlanceS = 3;
constexpr double kLongestGlanceS = 8;
constexpr double kRotationStretchS = 20;
constexpr double kPilotStretchS = 40;
constexpr int kMostPilots = 6;
/// From this much rotation, the pilot of a glance could not tell an error from none.
constexpr double kLargestGlanceShiftSigmaS = 0.003;
constexpr double kMostCalmRejectedShare = 0.1;

void RecordOutages(std::span<const ImuOutage> outages, SequenceData& data) {
  for (const auto sensor : {ImuOutage::Sensor::kGyroscope, ImuOutage::Sensor::kAccelerometer}) {
    for (const auto kind : {ImuOutage::Kind::kSaturated, ImuOutage::Kind::kFrozen}) {
      std::vector<ImuOutage> alike;
      for (const ImuOutage& outage : outages) {
        if (outage.sensor == sensor && outage.kind == kind) alike.push_back(outage);
      }
      if (alike.empty()) continue;
      const bool saturated = kind == ImuOutage::Kind::kSaturated;
      const char* name = sensor == ImuOutage::Sensor::kGyroscope ? "gyroscope" : "accelerometer";
      RecordAdaptation({fmt::format("{}_{}", name, saturated ? "saturation" : "freezes"), "trusted",
                        fmt::format("distrusted in {}", CountOf(alike.size(), "place"))},
                       fmt::format("The {} {}, first at {:.2f} s", name,
                                   saturated ? "is saturated" : "is frozen or bridged by a line",
                                   ToSeconds(alike.front().from_ns - data.frames.front().t_ns)),
                       saturated ? "Record with a wider range" : "Check the recorder", data);
    }
  }
}

bool SameNoise(const ImuNoise& a, const ImuNoise& b) {
  return std::ranges::all_of(kNoiseFigures, [&](auto figure) { return a.*figure == b.*figure; });
}

/// Stamps that are spread evenly keep the mean delay of their bursts.
bool IsRestamped(const SequenceData& data) {
  return !data.adaptations.empty() && data.adaptations.front().what == kImuStampsAdaptation;
}

void ReverseAccelerometer(std::span<ImuSample> log) {
  for (ImuSample& sample : log) sample.accel_mps2 = -sample.accel_mps2;
}

/// The sequence with the findings in force, and with what its IMU log shows by itself mended.
Sequence OpenMended(const SequenceSource& source, SequenceOptions options,
                    const Findings* found = nullptr) {
  if (found != nullptr) options.settings.time_shift_s += found->time_shift_s;
  Sequence sequence(source, options);
  SequenceData& data = sequence.mutable_data();
  if (IsBatched(data.imu)) {
    SpreadBursts(data.imu);
    RecordAdaptation({kImuStampsAdaptation, "those of their arrival", "evenly spaced"},
                     "The IMU's samples come in bursts", "Record the sensor's own stamps", data);
  }
  RecordOutages(MarkOutages(data.imu), data);
  if (found == nullptr) return sequence;
  data.rig = found->rig;
  if (found->accelerometer_is_reversed) ReverseAccelerometer(data.imu);
  return sequence;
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

bool AgreesAtAGlance(const Sequence& sequence, double span_s, int threads) {
  const SequenceData& data = sequence.data();
  const Stretch stretch =
      LiveliestStretch(data, std::clamp(kGlanceShare * span_s, kShortestGlanceS, kLongestGlanceS));
  const Pilot pilot =
      RunPilot(data.rig, data.imu, TrackStretch(sequence, stretch, Guidance::kGyroscope, threads));
  if (!pilot.is_sound()) return false;
  const EstimatorResult& result = *pilot.result;
  Findings found = {data.rig};
  return result.evidence.rejected_share() < kMostCalmRejectedShare &&
         result.calibration.time_offset_sigma_s < kLargestGlanceShiftSigmaS &&
         !TakeCalibration(result, found) &&
         !RevisedNoise(data.rig.imu_noise, data.rig.imu_noise, result.evidence);
}

/// Finds the errors that are too large for a filter to start with, from rotation alone.
void CompareWithGyroscope(const Sequence& sequence, int threads, Findings& found) {
  const SequenceData& data = sequence.data();
  ImageTurnMeter meter(data.rig.cameras.front().model);
  for (const TrackedFrame& frame : TrackStretch(sequence, LiveliestStretch(data, kRotationStretchS),
                                                Guidance::kNone, threads)) {
    meter.Add(frame, 0);
  }
  const RotationFit fit = FitRotations(meter.turns(), data.imu, data.rig.cameras.front().T_i_c.R);
  if (fit.shift_is_clear) found.time_shift_s = fit.check.time_shift_s;
  if (fit.check.verdict == RotationVerdict::kWrongExtrinsic) TurnCameras(fit.R_i_c, found.rig);
  if (fit.check.verdict != RotationVerdict::kInvertedExtrinsic) return;
  for (MountedCamera& camera : found.rig.cameras) camera.T_i_c = camera.T_i_c.Inverse();
}

std::vector<TrackedFrame> TrackForPilots(const Sequence& sequence, int threads) {
  return TrackStretch(sequence, LiveliestStretch(sequence.data(), kPilotStretchS),
                      Guidance::kGyroscope, threads);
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
Pilot RefineByPilots(Sequence& sequence, int threads, Findings& found) {
  SequenceData& data = sequence.mutable_data();
  std::vector<TrackedFrame> frames = TrackForPilots(sequence, threads);
  found.accelerometer_is_reversed = AccelerometerIsReversed(found.rig, data.imu, frames);
  if (found.accelerometer_is_reversed) ReverseAccelerometer(data.imu);

  const Findings before = found;
  Rig trial = found.rig;
  Pilot pilot;
  Settling mounting_deg;
  Settling shift_s;
  for (int round = 0; round < kMostPilots; ++round) {
    pilot = RunPilot(trial, data.imu, frames);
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

/// The whole survey, for a recording that a glance does not clear. `sequence` is as given.
Findings Investigate(const SequenceSource& source, const SequenceOptions& options,
                     const Sequence& sequence, int threads) {
  const SequenceData& data = sequence.data();
  Findings found = {data.rig};
  CompareWithGyroscope(sequence, threads, found);
  Sequence trial = OpenMended(source, options, &found);
  const Pilot pilot = RefineByPilots(trial, threads, found);
  if (pilot.is_sound() || !ChangesCalibration(found, data.rig)) return found;
  // Rotation alone can mislead where there is little of it, so a change must at least help.
  const Pilot as_given = RunPilot(data.rig, data.imu, TrackForPilots(sequence, threads));
  return as_given.result && as_given.misfit() <= pilot.misfit() ? Findings{data.rig} : found;
}

}  // namespace

Sequence SurveySequence(const SequenceSource& source, const SequenceOptions& options, int threads) {
  Sequence sequence = OpenMended(source, options);
  const SequenceData& data = sequence.data();
  const Rig given = data.rig;
  const double given_shift_s = ToSeconds(data.time_shift_ns);
  const SequenceFingerprints fingerprints = data.fingerprints;
  const double span_s = ToSeconds(data.frames.back().t_ns - data.frames.front().t_ns);
  Findings found = {given};
  found.rig.imu_noise = WithinNoiseFloor(given.imu_noise, data.imu);
  sequence.mutable_data().rig = found.rig;

  if (span_s >= kShortestGlanceS &&
      (IsRestamped(data) || !SameNoise(found.rig.imu_noise, given.imu_noise) ||
       !AgreesAtAGlance(sequence, span_s, threads))) {
    found = OnlyClearFindings(Investigate(source, options, sequence, threads), given);
    sequence = OpenMended(source, options, &found);
  }
  // They identify the inputs, whatever is made of them.
  sequence.mutable_data().fingerprints = fingerprints;
  RecordFindings(found, given, given_shift_s, sequence.mutable_data());
  return sequence;
}

Warnings TrialRunDoubts(const Sequence& sequence) {
  const SequenceData& data = sequence.data();
  if (ToSeconds(data.frames.back().t_ns - data.frames.front().t_ns) < kShortestGlanceS) return {};
  const Pilot trial = RunTrial(data.rig, data.imu, TrackForPilots(sequence, 1), {});
  if (!trial.result) return {{fmt::format("A trial run found no start: {}.", trial.obstacle), ""}};
  if (trial.result->divergence)
    return {{"A trial run diverged: " + trial.result->divergence->reason, ""}};
  Warnings doubts;
  for (const std::string& doubt : trial.result->doubts)
    doubts.push_back({"A trial run is doubtful.", doubt});
  return doubts;
}

}  // namespace rivio
