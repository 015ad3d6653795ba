#pragma once

#include <string>

namespace rivio {

/// Differs between any two builds that could give different results.
const std::string& BuildId();

}  // namespace rivio
