#include <fmt/core.h>

#include "console.h"
#include "flags/command_line.h"
#include "flags/shared_flags.h"
#include "pipeline/batch/request_checks.h"
#include "pipeline/calibrate/kalibr_files.h"
#include "pipeline/stages/prepare.h"

namespace rivio::cli {

ExitCode CalibrateCommand(Arguments arguments) {
  CommandLine line(
      {"rivio calibrate DATASET --out DIR [options]",
       "Finds the lenses, the extrinsics, the time offset, a rolling shutter's readout time and\n"
       "the IMU's scales and noise from an ordinary recording, with or without a first\n"
       "calibration. Writes them as Kalibr's camchain-imucam.yaml and imu.yaml, and for OpenVINS.\n"
       "Exits 1, and writes nothing, if the recording shows no calibration that it trusts.",
       "rivio calibrate walk --out rig\n"
       "rivio run walk --out out --calibration rig/camchain-imucam.yaml --calibration "
       "rig/imu.yaml"});
  std::filesystem::path path;
  std::filesystem::path out;
  int threads = 1;
  DatasetFlags dataset;
  SettingsFlags settings_flags;
  line.Positional("DATASET", path);
  line.Required("out", "DIR", out, "the folder that gets the files");
  AddThreadsFlag(line, threads);
  dataset.AddTo(line);
  settings_flags.AddTo(line);
  settings_flags.AddCamerasFlagTo(line);
  if (!line.Parse(arguments)) return ExitCode::kSuccess;

  const Settings settings = ResolveSettings(settings_flags.Assignments());
  const SequenceOptions options = dataset.Options(settings);
  const SequenceSource source = FindOneSequence({path}, "a calibration");
  RequireOutsideDatasets("--out", out, {&path, 1}, {&source, 1});
  ResultFolder result(out, kCalibrationResult);
  result.Protect(InputFilesOf(options, {}));
  result.RequireFree(std::string(kImuNoiseFile));

  ProgressDisplay progress;
  const FoundCalibration found = Calibrate(source, options, settings, threads, [&](double done) {
    progress.Update(done, "calibrating");
  });
  progress.Clear();
  for (const Problem& warning : found.warnings) Warn(warning.Text());
  WarnOfKeptResult(PublishKalibrFiles(found, source, options, result));
  Print(FormatCalibration(found));
  Print(fmt::format("Wrote {}, {} and {}/ to {}\n", kCameraChainFile, kImuNoiseFile,
                    kOpenVinsFolder, out.string()));
  return ExitCode::kSuccess;
}

}  // namespace rivio::cli
