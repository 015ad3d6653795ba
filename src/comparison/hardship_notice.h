#pragma once

#include <optional>
#include <string>

#include "rivio/comparison/run_facts.h"

namespace rivio {

/// The warning that every report carries if it was made with hardships.
std::optional<std::string> HardshipNotice(const SettingValues& settings);

}  // namespace rivio
