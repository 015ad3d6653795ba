#include "pipeline/calibrate/calibrate.h"

#include <stdexcept>

#include "common/text/display.h"
#include "common/time.h"
#include "pipeline/stages/prepare.h"

namespace rivio {
namespace {

void RequireTrustedFit(const Survey& survey) {
  const auto refuse = [](const std::string& why) {
    throw std::runtime_error("there is no calibration to write. " + why);
  };
  if (!survey.notes.doubts.faults.empty()) refuse(JoinText(survey.notes.doubts.faults, " "));
  if (!survey.is_fitted) {
    refuse(
        "No rigid rig explains the tracks, or there are too few. Record at least ten seconds in "
        "which the rig moves and turns before a still scene.");
  }
  if (survey.calibration.images_are_mirrored)
    refuse(
        "The images are mirrored, which no calibration file can say. Record them without the "
        "mirror.");
  if (!survey.shows_rig)
    refuse(
        "The motion leaves the rig undetermined. Turn it about each of its axes while it moves.");
}

}  // namespace

FoundCalibration Calibrate(const SequenceSource& source, const SequenceOptions& options,
                           const Settings& settings, int threads,
                           const std::function<void(double)>& progress) {
  const RawRecording recording(source, WithSettings(options, settings));
  const Survey survey = SurveyRecording(recording, {threads, /*refines=*/true, progress});
  RequireTrustedFit(survey);
  const Sequence sequence(recording, survey.calibration, ImuRepairs::kAll);
  const SequenceData& data = sequence.data();
  FoundCalibration found = {
      .calibration = survey.calibration,
      .changes = survey.notes.adaptations,
      .undetermined = survey.undetermined,
      .warnings = data.warnings,
      .imu_rate_hz = static_cast<double>(data.imu.size() - 1) /
                     ToSeconds(data.imu.back().t_ns - data.imu.front().t_ns),
      .topics = recording.topics(),
      .recording_fingerprint = data.fingerprints.imu,
      .given_files = {data.calibration_files.begin(), data.calibration_files.end()}};
  if (recording.missing()) found.warnings.push_back(AssumptionsOf(*recording.missing(), {}));
  if (!survey.calibration.clock.wander.empty()) {
    found.warnings.push_back(
        {"The time offset is not constant, and the files can hold only its middle value.",
         "A run finds the rest again; for other programs, stamp the images by the IMU's clock."});
  }
  return found;
}

}  // namespace rivio
