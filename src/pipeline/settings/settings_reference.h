#pragma once

#include <string>

namespace rivio {

/// What SettingsTable holds, as a list for a terminal.
std::string SettingsText();

}  // namespace rivio
