#pragma once

#include <atomic>
#include <map>
#include <optional>
#include <string>

#include "rivio/report/run_report.h"

namespace rivio {

struct ProgramOutcome {
  std::optional<std::string> failure;  ///< As in "it exited with status 3".
  bool was_stopped = false;
  ProgramUsage usage;
  std::string log;  ///< The last megabyte or two of what it printed.
};

/// Runs a script of the shell with these further variables and no input. When this returns, no
/// process of its group is left. Throws std::system_error if there is no shell.
ProgramOutcome RunProgram(const std::string& script,
                          const std::map<std::string, std::string>& variables, double time_limit_s,
                          const std::atomic<bool>* stop);

}  // namespace rivio
