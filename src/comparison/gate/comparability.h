#pragma once

#include "comparison/scoreboard.h"

// Which parts of two reports belong together. Each Require throws InputError, naming both.
namespace rivio {

[[noreturn]] void RefuseToCompare(const Scoreboard& baseline, const Scoreboard& current,
                                  const std::string& cause);

void RequireSameScoring(const Scoreboard& baseline, const Scoreboard& current);

/// The current sequence of the same name, or else the same recording under a new name. May be null.
const ScoredSequence* CounterpartOf(const ScoredSequence& sequence, const Scoreboard& baseline,
                                    const Scoreboard& current);

/// Why the figures of the two cannot be set side by side; empty if they can.
std::string ObstacleBetween(const ScoredSequence& baseline, const ScoredSequence& current);
std::string ObstacleBetween(const ScoreEntry& baseline, const ScoreEntry& current);

/// The names to gate. An empty list means all.
struct GatePart {
  std::vector<std::string> sequences;
  std::vector<std::string> filters;
  std::vector<std::string> variants;
};

/// Cuts both down to the part. Throws InputError for a name that neither has.
void KeepPart(const GatePart& part, Scoreboard& baseline, Scoreboard& current);

}  // namespace rivio
