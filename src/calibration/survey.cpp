#include "calibration/survey.h"

#include <fmt/format.h>

#include <algorithm>

#include "calibration/conventions.h"
#include "calibration/fitted_calibration.h"
#include "calibration/noise/noise_levels.h"
#include "calibration/notes.h"
#include "calibration/pre_check.h"
#include "calibration/seeds/rotation_seed.h"
#include "common/time.h"
#include "estimator/driver/start_search.h"
#include "geometry/cameras/lens.h"

namespace rivio {
namespace {

using batch::RigGroup;

/// A longer recording gives the fit this much in all, from its beginning, its middle and its end.
constexpr double kLongestFittedS = 45;
constexpr int kStretchesOfLongRecording = 3;

double SpanS(const SequenceData& data) {
  return ToSeconds(data.frames.back().t_ns - data.frames.front().t_ns);
}

/// Models whose coefficients have ranges keep them, since zero need not be a plain lens there.
Rig WithoutDistortion(Rig rig) {
  for (RigCamera& camera : rig.cameras) {
    if (LensOf(camera.model.distortion).is_valid == nullptr)
      camera.model.intrinsics.tail(camera.model.intrinsics.size() - kFirstCoefficient).setZero();
  }
  return rig;
}

/// The whole survey, for a recording that the pre-check does not clear.
class Investigation {
 public:
  /// `given` has the noise that the log allows.
  Investigation(const RawRecording& recording, Calibration given, const SurveyOptions& options)
      : recording_(recording), options_(options), given_(std::move(given)) {}

  Survey Run() {
    const bool cameras_match = MendCameraOrder(recording_, given_, notes_);
    RotationSeed seed = Seed();
    if (seed.left_handed_R_i_c) {
      MendLeftHandedImu(*seed.left_handed_R_i_c, given_, notes_);
      seed = Seed();
    }
    if (MendGyroUnit(seed.fit.check.gyro_scale, given_, notes_)) seed = Seed();
    if (seed.fit.seems_stabilised()) return ConcludeWithoutFit(seed);
    const Guidance guidance = cameras_match ? Guidance::kGyroscope : Guidance::kEachCameraAlone;
    std::optional<RigFit> fit = Fit(seed.guess, guidance);
    if (fit && fit->scale.accelerometer_is_reversed) {
      MendReversal(fit->graph.rig.cameras.front().T_i_c.R, !recording_.missing(), given_, notes_);
      seed = Seed();
      fit = Fit(seed.guess, guidance);
    }
    // Coefficients that belong to another family of lens lead into a false minimum.
    if (fit && !fit->is_sound) {
      const RotationSeed plain = Seed(WithoutDistortion(given_.rig));
      if (auto again = Fit(plain.guess, guidance); again && again->is_sound) fit = std::move(again);
    }
    // The tracker drops what disagrees with its calibration, so its tracks lean towards that.
    // And noise that was overstated has blunted the test.
    if (fit && fit->is_sound &&
        (!cameras_match || fit->widths.LensDeparts() || fit->imu_noise != given_.rig.imu_noise)) {
      given_.rig.imu_noise = fit->imu_noise;
      const RigGuess guess = {fit->graph.rig, fit->graph.clock, seed.guess.gyro_bias_radps};
      if (auto again = Fit(guess, Guidance::kGyroscope); again && again->is_sound)
        fit = std::move(again);
    }
    return fit && fit->is_sound ? Conclude(*fit) : ConcludeWithoutFit(seed);
  }

 private:
  void Advance(double share_of_rest) {
    progress_ += share_of_rest * (1 - progress_);
    if (options_.progress) options_.progress(progress_);
  }

  /// Also reads the recording anew, with the conventions that have been mended.
  RotationSeed Seed() { return Seed(given_.rig); }
  RotationSeed Seed(const Rig& from) {
    constexpr double kLongestStretchS = 20;
    as_given_.reset();  // Each holds a copy of the log.
    const SequenceData& data = as_given_.emplace(recording_, given_, ImuRepairs::kAll).data();
    const int count = SpanS(data) > kLongestFittedS ? kStretchesOfLongRecording : 1;
    stretches_ = LiveliestStretches(data, count, kLongestFittedS / count);
    const StretchTracks tracks = TrackStretches(
        *as_given_,
        LiveliestStretches(data, count, std::min(kLongestStretchS, kLongestFittedS / count)),
        {.guidance = Guidance::kNone, .threads = options_.threads}, given_.clock);
    Advance(0.1);
    return SeedByRotation(tracks, data.imu, from, recording_.missing().has_value());
  }

  GroupWidths LeastWidths() const {
    constexpr double kNearlyRight = 4;
    constexpr double kUnknown = 256;
    constexpr double kOnOneRig = 8;
    GroupWidths least;
    if (options_.refines)
      least[RigGroup::kTimeOffset] = least[RigGroup::kRotation] = least[RigGroup::kLeverArm] =
          kNearlyRight;
    if (const std::optional<dataset::MissingParts>& missing = recording_.missing()) {
      least[RigGroup::kRotation] = kUnknown;
      least[RigGroup::kLeverArm] = kOnOneRig;
      if (missing->lens)
        least[RigGroup::kFocalLength] = least[RigGroup::kPrincipalPoint] =
            least[RigGroup::kDistortion] = kUnknown / 4;
    }
    return least;
  }

  std::optional<RigFit> Fit(const RigGuess& guess, Guidance guidance) {
    const StretchTracks tracks = TrackStretches(
        Sequence(recording_, WithClock(WithRig(given_, guess.rig), guess.clock), ImuRepairs::kAll),
        stretches_, {.guidance = guidance, .threads = options_.threads}, given_.clock);
    Advance(0.1);
    return FitRig(UnstartedInput(given_.rig, {}, as_given_->data().imu), tracks, guess,
                  {.least_widths = LeastWidths(), .on_step = [this] { Advance(0.02); }});
  }

  Survey Conclude(const RigFit& fit) {
    const bool is_whole = stretches_.size() == 1;
    as_given_.reset();
    Calibration found =
        CalibrationOf(given_, fit, recording_.missing() && recording_.missing()->lens);
    if (!is_whole && fit.widths.Departs(RigGroup::kClockWander)) {
      found.clock =
          FollowClock(recording_, found, fit.graph.keyframes.front().state.gyro_bias_radps,
                      options_.threads, [this] { Advance(0.002); });
    }
    const std::vector<std::string> undetermined = UndeterminedGroups(fit);
    if (const std::optional<dataset::MissingParts>& missing = recording_.missing())
      notes_.warnings.push_back(AssumptionsOf(*missing, undetermined));
    NoteDepartures(given_, found, fit, notes_);
    notes_.doubts.lever_arm_sigma_m = fit.rig.Part(RigGroup::kLeverArm, fit.sigmas).maxCoeff();
    const bool shows_rig = fit.is_determined[fit.rig.FirstOf(RigGroup::kTimeOffset)] ||
                           fit.is_determined[fit.rig.FirstOf(RigGroup::kFocalLength)];
    return {found, notes_, true, shows_rig, undetermined};
  }

  /// Only what the rotations clearly show is kept, and what they show to be wrong is named.
  Survey ConcludeWithoutFit(const RotationSeed& seed) {
    if (const std::optional<dataset::MissingParts>& missing = recording_.missing()) {
      throw DatasetError(
          missing->refusal.cause + " Nor does the motion show the calibration.",
          missing->refusal.cure + " Or record turns about each axis while the rig moves.");
    }
    std::vector<std::string>& faults = notes_.doubts.faults;
    if (seed.fit.seems_stabilised()) {
      faults.push_back(fmt::format(
          "The images follow only {:.0f}% of the gyroscope's quick turns, so the video is "
          "stabilised, or the camera is on a gimbal. Record with stabilisation off, and with the "
          "IMU fixed to the camera.",
          100 * std::max(seed.fit.quick_turn_share, 0.0)));
      return {given_, notes_};
    }
    if (seed.fit.check.verdict == RotationVerdict::kUnrelated) {
      faults.emplace_back(
          "The rotation in the images does not follow the gyroscope at any extrinsics, or any time "
          "shift up to 1 s. Check that both are of one recording and one clock.");
    }
    Calibration found = given_;
    for (size_t i = 0; i < found.rig.cameras.size(); ++i)
      found.rig.cameras[i].T_i_c = seed.guess.rig.cameras[i].T_i_c;
    if (seed.fit.shift_is_clear)
      found.clock.offset_ns += ToNanoseconds(seed.fit.check.time_shift_s);
    NoteRoughFindings(given_, found, notes_);
    return {found, notes_};
  }

  const RawRecording& recording_;
  const SurveyOptions& options_;
  Calibration given_;  ///< With the conventions that have been mended.
  CalibrationNotes notes_;
  std::optional<Sequence> as_given_;
  std::vector<Stretch> stretches_;
  double progress_ = 0;
};

/// Puts the noise within what the log allows. Returns whether there may be more to find.
bool CallsForInvestigation(const RawRecording& recording, const SurveyOptions& options,
                           Calibration& given) {
  const Sequence sequence(recording, given, ImuRepairs::kAll);
  const SequenceData& data = sequence.data();
  given.rig.imu_noise = WithinNoiseFloor(data.rig.imu_noise, data.imu);
  if (recording.missing()) return true;
  // Stamps that are spread evenly keep the mean delay of their bursts.
  return SpanS(data) >= kShortestSurveyedS &&
         (options.refines || data.imu_is_restamped || given.rig.imu_noise != data.rig.imu_noise ||
          !PassesPreCheck(sequence, options.threads));
}

}  // namespace

Survey SurveyRecording(const RawRecording& recording, const SurveyOptions& options) {
  Survey survey = {recording.given()};
  if (CallsForInvestigation(recording, options, survey.calibration))
    survey = Investigation(recording, survey.calibration, options).Run();
  NoteNoise(recording.given().rig.imu_noise, survey.calibration.rig.imu_noise, survey.notes);
  return survey;
}

Problem AssumptionsOf(const dataset::MissingParts& missing,
                      std::span<const std::string> undetermined) {
  return {
      fmt::format("{} So {} found from the recording, for the first camera alone. It is assumed "
                  "to be fixed to the IMU within about 0.1 m{}.{}",
                  missing.refusal.cause,
                  missing.lens ? "the lens and the extrinsics were" : "the extrinsics were",
                  missing.lens ? ", and to have about square pixels" : "",
                  undetermined.empty()
                      ? ""
                      : fmt::format(" The motion left open {}.", fmt::join(undetermined, "; "))),
      "`rivio calibrate` saves what is found. " + missing.refusal.cure};
}

Sequence SurveyedSequence(const RawRecording& recording, const SurveyOptions& options) {
  const Survey survey = SurveyRecording(recording, options);
  return {recording, survey.calibration, ImuRepairs::kAll, survey.notes};
}

}  // namespace rivio
