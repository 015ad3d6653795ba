#include <fmt/core.h>

#include "console.h"
#include "flags/command_line.h"
#include "flags/scenario_flags.h"
#include "flags/shared_flags.h"
#include "rivio/common/error.h"
#include "simulation/simulated_sequence.h"

namespace rivio::cli {

ExitCode SimulateCommand(Arguments arguments) {
  CommandLine line({"rivio simulate --out DIR [options]",
                    "Writes a simulated sequence in the ASL layout, with rendered images, IMU "
                    "readings and ground truth.",
                    "rivio simulate --out demo\n"
                    "rivio simulate --print-scenario > mine.yaml\n"
                    "rivio simulate --out flight --scenario mine.yaml --trajectory flight.tum"});
  std::filesystem::path out;
  ScenarioFlags flags;
  flags.scenario = "demo";
  SimulatedSequenceOptions options;
  bool no_images = false;
  bool print_scenario = false;
  line.Option("out", "DIR", out, "the folder that gets mav0");
  flags.AddTo(line);
  line.Switch("no-images", no_images, "write mav0/tracks.csv in place of images");
  line.Switch("print-scenario", print_scenario, "only print the scenario's file, to edit a copy");
  AddThreadsFlag(line, options.threads);
  if (!line.Parse(arguments)) return ExitCode::kSuccess;
  if (print_scenario) {
    PrintVerbatim(ScenarioText(flags.scenario));
    return ExitCode::kSuccess;
  }
  if (out.empty()) throw InputError("--out DIR is required. See `rivio simulate --help`.");

  ScenarioWithPath loaded = flags.Load();
  // Images show the room's walls, so the limit on projections of landmarks is not for them.
  if (!no_images) loaded.scenario.world.landmarks = 0;
  const Simulator simulator(loaded.scenario, loaded.path);
  flags.WarnIfCutShort(simulator.scenario());
  ProgressDisplay progress;
  options.seed = flags.seed;
  options.inputs = flags.Files();
  options.images = !no_images;
  options.progress = [&](double done) { progress.Update(done, "rendering"); };
  WriteSimulatedSequence(simulator, out, options);
  progress.Clear();
  Print(fmt::format("Wrote {} simulated {} frames{} over {:g} s to {}\n", simulator.frame_count(),
                    loaded.scenario.rig.cameras.size() == 1 ? "mono" : "stereo",
                    no_images ? " of tracks" : "", simulator.scenario().duration_s, out.string()));
  return ExitCode::kSuccess;
}

}  // namespace rivio::cli
