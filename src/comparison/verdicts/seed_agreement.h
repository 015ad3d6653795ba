#pragma once

#include "comparison/scoreboard.h"

namespace rivio {

/// A sentence for each method whose seeds disagree on the sequence by more than they allow for. A
/// run cannot see that by itself.
std::vector<std::string> SeedDisagreements(const Scoreboard& board, const std::string& sequence);

}  // namespace rivio
