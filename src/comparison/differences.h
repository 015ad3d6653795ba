#pragma once

#include <string>
#include <vector>

#include "comparison/scoreboard.h"

namespace rivio {

/// A setting, an input or a finding that is not the same in two reports.
struct Difference {
  std::string what;
  std::string baseline;
  std::string current;
};

std::vector<Difference> DifferencesOf(const SettingValues& baseline, const SettingValues& current,
                                      const std::string& absent = "(not set)");

/// In the calibration, the tracks file, the adaptations and the name.
std::vector<Difference> DifferencesOf(const ScoredSequence& baseline,
                                      const ScoredSequence& current);

/// In how many runs fail or are doubtful, and in the error that they expect of themselves.
std::vector<Difference> HealthDifferences(const ScoreEntry& baseline, const ScoreEntry& current);

}  // namespace rivio
