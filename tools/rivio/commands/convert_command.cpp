#include <fmt/format.h>

#include "console.h"
#include "dataset/formats/asl/convert.h"
#include "flags/command_line.h"
#include "flags/shared_flags.h"
#include "pipeline/batch/request_checks.h"

namespace rivio::cli {

ExitCode ConvertCommand(Arguments arguments) {
  CommandLine line({"rivio convert DATASET --out DIR [options]",
                    "Writes a recording as a folder in the ASL layout, with its calibration and "
                    "ground truth.\nOf several recordings, each gets a folder of its own in DIR.",
                    "rivio convert flight.bag --out flight --calibration camchain-imucam.yaml\n"
                    "rivio convert walk/ --out walk_asl --topics cam0=/left/image,imu=/imu"});
  std::vector<std::filesystem::path> paths;
  std::filesystem::path out;
  ConversionRequest request;
  DatasetFlags dataset;
  SettingsFlags settings;
  line.Positionals("DATASET", paths);
  line.Required("out", "DIR", out, "the folder that gets mav0");
  AddThreadsFlag(line, request.threads);
  dataset.AddTo(line);
  settings.AddTo(line);
  settings.AddCamerasFlagTo(line);
  if (!line.Parse(arguments)) return ExitCode::kSuccess;
  request.sequence = dataset.Options(ResolveSettings(settings.Assignments()));
  request.ground_truth_file = dataset.ground_truth_file;
  if (!request.sequence.tracks_file.empty()) {
    throw InputError("--tracks: tracks are not converted. Give them to `rivio run`.");
  }

  const std::vector<SequenceSource> sources = FindSequences(paths);
  const auto folder_of = [&](const SequenceSource& source) {
    if (sources.size() == 1) return out;
    // A name is the user's text, and may be anything.
    std::string name = source.name;
    std::replace(name.begin(), name.end(), '/', '_');
    return out / (name.starts_with('.') || name.empty() ? "_" + name : name);
  };
  for (const SequenceSource& source : sources)
    RequireOutsideDatasets("--out", folder_of(source), paths, sources);
  for (const SequenceSource& source : sources) {
    ProgressDisplay display;
    request.progress = [&](double done) { display.Update(done, source.name); };
    const Conversion conversion = ConvertToAsl(source, folder_of(source), request);
    display.Clear();
    for (const Problem& warning : conversion.warnings) Warn(warning.Text());
    Print(fmt::format("Wrote {} images, {} IMU samples and {} ground-truth poses to {}\n",
                      fmt::join(conversion.images, " + "), conversion.imu_samples,
                      conversion.ground_truth_poses, folder_of(source).string()));
  }
  return ExitCode::kSuccess;
}

}  // namespace rivio::cli
