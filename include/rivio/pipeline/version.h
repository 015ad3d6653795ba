#pragma once

#include <string>
#include <string_view>

namespace rivio {

std::string_view Version();

/// The commit that was built, with "-dirty" after uncommitted edits; "unknown" without one.
std::string_view Commit();

/// Differs between any two builds that could give different results.
const std::string& BuildId();

}  // namespace rivio
