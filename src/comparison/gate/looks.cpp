#include "comparison/gate/looks.h"

#include <algorithm>

namespace rivio {

std::vector<int> LooksAgainst(const Scoreboard& baseline, int first, int most) {
  int useful = 0;
  for (const ScoreEntry& entry : baseline.entries)
    useful = std::max(useful, 2 * static_cast<int>(entry.trials.size()));
  const int last = std::min(most, useful);
  std::vector<int> looks = {std::min(first, most)};
  while (looks.back() < last) looks.push_back(std::min(2 * looks.back(), last));
  return looks;
}

std::map<std::string, int> NextLook(const GateResult& result, std::span<const int> looks) {
  std::map<std::string, int> seeds;
  if (result.outcome() == GateOutcome::kFailed) return seeds;
  for (const GateCase& each : result.cases) {
    const auto next = std::ranges::upper_bound(looks, each.current_runs);
    if (!each.sequence || !each.has_seeds || each.open_question.empty() || next == looks.end())
      continue;
    const GateCheck* check = each.position_check();
    const bool lacks_spread = check != nullptr && each.useful_seeds == 0;
    if (each.current_runs < each.useful_seeds || lacks_spread)
      seeds[result.sequences.at(*each.sequence).name] = *next;
  }
  return seeds;
}

}  // namespace rivio
