#include "pipeline/batch/run_keys.h"

#include <fmt/format.h>

#include "common/vector_unit.h"
#include "comparison/notices.h"
#include "pipeline/batch/build_id.h"
#include "pipeline/stages/prepare.h"
#include "pipeline/systems/system_command.h"

namespace rivio {
namespace {

Fingerprint FingerprintOfJobInput(const RunRequest& request, const PlannedJob& job) {
  const SequenceFingerprints& read = job.input->sequence().data().fingerprints;
  Fingerprint fingerprint;
  fingerprint.AddText(BuildId()).AddInteger(static_cast<int64_t>(job.seed));
  // Other instructions round differently, which moves a result as another seed would.
  fingerprint.AddInteger(static_cast<int64_t>(BestVectorUnit()));
  fingerprint.AddText(read.imu).AddText(read.frames).AddText(read.calibration).AddText(read.tracks);
  AddSettings(ScoringOf(request), fingerprint);
  // The fingerprints above do not say which frames have a second image.
  for (const FrameInfo& frame : job.input->sequence().data().frames) {
    fingerprint.AddInteger(frame.t_ns).AddBytes(std::as_bytes(std::span(frame.has_image)));
  }
  return fingerprint;
}

}  // namespace

void AddSettings(const SettingValues& values, Fingerprint& fingerprint) {
  for (const auto& [key, value] : values) {
    fingerprint.AddText(key);
    if (const double* number = std::get_if<double>(&value)) {
      fingerprint.AddNumber(*number);
    } else {
      fingerprint.AddText(FormatSetting(value));
    }
  }
}

SettingValues ScoringOf(const RunRequest& request) {
  SettingValues scoring = {{"alignment", std::string(Name(AlignmentKind::kSe3))},
                           {"association", std::string(Name(Association::kInterpolate))}};
  if (request.reference == ReferenceChoice::kSmoother)
    scoring[kReferenceRule] = ReferenceEstimator().name;
  if (request.input.start_s) scoring["start_s"] = *request.input.start_s;
  if (request.input.duration_s) scoring["duration_s"] = *request.input.duration_s;
  if (request.input.ground_truth_clock == GroundTruthClock::kCamera)
    scoring["ground_truth_clock"] = std::string("camera");
  if (request.input.truth_offset_s) scoring["truth_offset_s"] = *request.input.truth_offset_s;
  if (!request.within_m.empty())
    scoring["within_m"] = fmt::format("{}", fmt::join(request.within_m, ","));
  if (!request.rpe_deltas.empty()) {
    scoring["rpe_delta"] = fmt::format("{}", fmt::join(request.rpe_deltas, ","));
    scoring["rpe_unit"] = std::string(Name(request.rpe_unit));
  }
  if (const std::optional<ReferenceNoise>& noise = request.ground_truth_noise) {
    scoring["ground_truth_noise_m"] = noise->position_m;
    scoring["ground_truth_noise_deg"] = noise->rotation_deg;
  }
  return scoring;
}

std::string ReadingKey(const Settings& settings) {
  Fingerprint fingerprint;
  fingerprint.AddInteger(static_cast<int64_t>(settings.cameras));
  fingerprint.AddInteger(IsSurveyed(settings) ? 1 : 0)
      .AddInteger(settings.estimator.online ? 1 : 0);
  AddSettings(ValuesOf(settings.dataset), fingerprint);
  return fingerprint.Hex();
}

std::string TrackingKey(const Settings& settings) {
  Fingerprint fingerprint;
  fingerprint.AddText(ReadingKey(settings));
  AddSettings(ValuesOf(settings.frontend), fingerprint);
  return fingerprint.Hex();
}

std::string TrackCacheKey(const RunRequest& request, const PlannedJob& job) {
  return FingerprintOfJobInput(request, job)
      .AddText(TrackingKey(job.runs.front().variant->settings))
      .AddText(job.input->image_contents())
      .Hex();
}

std::string RunKey(const RunRequest& request, const PlannedJob& job, const PlannedRun& run) {
  Fingerprint fingerprint = FingerprintOfJobInput(request, job);
  const Settings& settings = run.external != nullptr ? job.copy->settings() : run.variant->settings;
  AddSettings(ValuesOf(settings), fingerprint);
  if (settings.init == InitChoice::kGroundTruth)
    fingerprint.AddText(job.input->true_start_fingerprint());
  if (run.external != nullptr) fingerprint.AddText(FingerprintOfSystem(*run.external));
  const InputFingerprints& inputs = job.input->record().fingerprints;
  return fingerprint.AddText(inputs.ground_truth)
      .AddText(inputs.ground_truth_sensor)
      .AddText(run.filter.name)
      .Hex();
}

std::string CheckpointKey(const RunRequest& request, const PlannedJob& job, const PlannedRun& run) {
  const SequenceRecord& sequence = job.input->record();
  Fingerprint fingerprint;
  fingerprint.AddText(RunKey(request, job, run)).AddText(job.input->image_stamp());
  fingerprint.AddText(sequence.name).AddText(Name(sequence.data));
  fingerprint.AddText(sequence.ground_truth_source).AddInteger(request.pose_csv ? 1 : 0);
  for (const std::string& warning : sequence.warnings) fingerprint.AddText(warning);
  return fingerprint.Hex();
}

}  // namespace rivio
