#pragma once

#include <string>

#include "common/json/json.h"
#include "comparison/scoreboard.h"

namespace rivio {

/// One line for each figure of each method on each sequence, with a value for each run.
std::string BaselineJson(const Scoreboard& baseline);

/// Throws InputError.
Scoreboard BaselineFrom(const Json& document, const std::string& source);

}  // namespace rivio
