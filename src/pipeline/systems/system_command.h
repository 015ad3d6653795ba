#pragma once

#include <filesystem>
#include <string>

#include "pipeline/systems/program.h"
#include "rivio/pipeline/run.h"

// The command of `--system`.
namespace rivio {

/// Throws InputError if it cannot give a trajectory.
void CheckSystemCommand(const ExternalSystem& system);

/// Of the command, the way that it is read, and the size and date of each file that it names. So a
/// program that was built again is run again.
std::string FingerprintOfSystem(const ExternalSystem& system);

struct SystemCall {
  std::filesystem::path dataset;
  std::string sequence;
  uint64_t seed = 0;
  std::filesystem::path trajectory;
  double recording_s = 0;
};

/// A placeholder becomes a variable of the shell, so no path is ever read as a command.
ProgramOutcome CallSystem(const ExternalSystem& system, const SystemCall& call,
                          const std::atomic<bool>* stop);

}  // namespace rivio
