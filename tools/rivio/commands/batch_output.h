#pragma once

#include <filesystem>

#include "comparison/gate/gate.h"
#include "flags/command_line.h"
#include "rivio/pipeline/run.h"

namespace rivio::cli {

void PrintPlacesOfReport(const std::filesystem::path& out);

/// Prints the warnings, the table and where the files are.
ExitCode PresentBatch(const BatchResult& result, const std::filesystem::path& out);

ExitCode ExitCodeOf(const GateResult& gate);

}  // namespace rivio::cli
