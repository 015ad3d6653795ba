#pragma once

#include <string>
#include <vector>

#include "flags/command_line.h"
#include "rivio/dataset/trajectory_file.h"

namespace rivio::cli {

/// `--<name>-format` and `--<name>-unit`.
void AddTrajectoryFlags(CommandLine& line, const std::string& name, TrajectoryHints& hints);

/// Finite numbers, with commas or spaces between them. Throws InputError.
std::vector<double> ParseNumbers(const std::string& text);

void AddWithinFlag(CommandLine& line, std::vector<double>& distances_m);

}  // namespace rivio::cli
