#pragma once

#include <filesystem>
#include <string>

namespace rivio {

/// A YAML file as UTF-8 that any parser takes, however an editor saved it, with every line in its
/// place. Throws InputError if it is missing, is not valid, or is past a limit.
std::string ReadYamlText(const std::filesystem::path& file);

}  // namespace rivio
