#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "flags/command_line.h"
#include "rivio/geometry/trajectory.h"
#include "rivio/simulation/scenario.h"

namespace rivio::cli {

/// What a Simulator is made from.
struct ScenarioWithPath {
  Scenario scenario;
  Trajectory path;  ///< Empty unless a file is followed.
};

/// The flags that `simulate` and `montecarlo` share.
struct ScenarioFlags {
  /// `--scenario`, `--trajectory`, `--duration` and `--seed`. Set the default scenario first.
  void AddTo(CommandLine& line);

  ScenarioWithPath Load() const;

  /// Those that Load reads.
  std::vector<std::filesystem::path> Files() const { return {scenario, trajectory}; }

  /// Warns if the path ended before `--duration`.
  void WarnIfCutShort(const Scenario& simulated) const;

  std::string scenario;
  std::filesystem::path trajectory;
  std::optional<double> duration_s;
  uint64_t seed = 0;
};

}  // namespace rivio::cli
