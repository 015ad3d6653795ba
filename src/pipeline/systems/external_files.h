#pragma once

#include <array>
#include <filesystem>
#include <string>
#include <vector>

#include "rivio/pipeline/run.h"

// Where another system keeps its trajectories.
namespace rivio {

/// In the order in which they are tried.
inline constexpr std::array kExternalExtensions = {".tum", ".txt", ".csv"};

/// The files in its folder of runs on that sequence, in the order of their names and numbers. Empty
/// if it has no such folder. For the only sequence, the path may be that folder itself.
std::vector<std::filesystem::path> FindExternalRuns(const ExternalSystem& system,
                                                    const std::string& sequence,
                                                    bool is_only_sequence);

/// Its one trajectory of that sequence. Throws InputError if a folder has none.
std::filesystem::path FindExternalFile(const ExternalSystem& system, const std::string& sequence);

}  // namespace rivio
