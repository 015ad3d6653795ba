#pragma once

#include <filesystem>

#include "flags/command_line.h"
#include "rivio/pipeline/run.h"

namespace rivio::cli {

/// Prints the warnings, the table and where the files are.
ExitCode PresentBatch(const BatchResult& result, const std::filesystem::path& out);

}  // namespace rivio::cli
