#include "flags/scenario_flags.h"

#include <fmt/core.h>

#include "console.h"
#include "rivio/dataset/trajectory_file.h"

namespace rivio::cli {

void ScenarioFlags::AddTo(CommandLine& line) {
  line.Option("scenario", "FILE", scenario,
              "a YAML file, or the built-in demo or paper; default: " + scenario);
  line.Option("trajectory", "FILE", trajectory,
              "follow this TUM, EuRoC or KITTI file instead of the scenario's path, in a room");
  line.Bounded("duration", "S", duration_s, 0.1, Scenario::kMaxDurationS,
               "default: the scenario's, or all of the trajectory");
  line.Option("seed", "N", seed, "sets the noise; default: 0");
}

ScenarioWithPath ScenarioFlags::Load() const {
  ScenarioWithPath loaded{LoadScenario(scenario), {}};
  Scenario& spec = loaded.scenario;
  if (!trajectory.empty()) {
    // The scenario's cylinder, stops and duration were made for its own path.
    spec.motion.file = trajectory;
    spec.motion.stops.clear();
    spec.world.layout = LandmarkLayout::kRoom;
    spec.duration_s = Scenario::kMaxDurationS;
  }
  spec.duration_s = duration_s.value_or(spec.duration_s);
  if (!spec.motion.file.empty()) {
    TrajectoryFile file = ReadTrajectory(spec.motion.file);
    for (const Problem& problem : file.warnings) Warn(problem.Text());
    if (!file.trajectory.has_stamps) Warn("the trajectory has no timestamps, so 10 Hz is assumed.");
    if (!file.trajectory.has_orientations) {
      Warn("the trajectory has positions only, so the scenario's yaw, pitch and roll are used.");
    }
    loaded.path = std::move(file.trajectory);
  }
  return loaded;
}

void ScenarioFlags::WarnIfCutShort(const Scenario& simulated) const {
  if (!duration_s || simulated.duration_s + 1 / simulated.frame_rate_hz >= *duration_s) return;
  Warn(fmt::format("the trajectory ends after {:g} s, before the {:g} s asked for.",
                   simulated.duration_s, *duration_s));
}

}  // namespace rivio::cli
