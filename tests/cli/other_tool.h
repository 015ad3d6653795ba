#pragma once

#include <string>
#include <vector>

#include "cli/program.h"

namespace rivio::test {

/// Runs a program from PATH to its end, without a shell. Throws if it is not installed.
Outcome RunTool(std::vector<std::string> command);

}  // namespace rivio::test
