#pragma once

#include <map>
#include <string>
#include <vector>

#include "comparison/gate/gate.h"

// A gate that adds seeds until it is decided. Its looks are fixed beforehand and share its risks.
namespace rivio {

inline constexpr int kUsualRepeats = 5;
inline constexpr int kUsualMostRepeats = 40;

/// The seeds at each look. They double, up to `most` or to what helps beside the baseline's own.
std::vector<int> LooksAgainst(const Scoreboard& baseline, int first, int most);

/// The seeds that each sequence is to have at the next look, by its name in the current report.
/// Empty once the gate has failed, or no more seeds would help.
std::map<std::string, int> NextLook(const GateResult& result, std::span<const int> looks);

}  // namespace rivio
