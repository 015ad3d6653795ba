#pragma once

#include <string>

#include "command_line.h"
#include "rivio/dataset/trajectory_file.h"

namespace rivio::cli {

/// `--<name>-format` and `--<name>-unit`.
void AddTrajectoryFlags(CommandLine& line, const std::string& name, TrajectoryHints& hints);

}  // namespace rivio::cli
