#pragma once

#include <string>
#include <vector>

#include "comparison/scoreboard.h"

namespace rivio {

/// What the gate says of the runs that fail or are doubtful.
struct TroubledRuns {
  std::vector<std::string> problems;
  std::string note;  ///< For more of them than before, where chance explains that.
};

/// They are counted, and not paired by seed: a harmless change moves a rare failure to other seeds.
/// `baseline` may have no runs. `looks` is as in Scoreboard.
TroubledRuns CompareTroubledRuns(const ScoreEntry& baseline, const ScoreEntry& current, int looks);

}  // namespace rivio
