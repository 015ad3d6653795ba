#pragma once

#include <array>
#include <optional>
#include <string>
#include <vector>

#include "comparison/scoreboard.h"
#include "rivio/evaluation/run_score.h"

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

/// The 8 s, or three steps of a long recording, in which the relative error grew most. Nothing
/// unless both have a curve and it grew somewhere.
std::optional<std::array<double, 2>> WorstInterval(const ErrorGrowth& before,
                                                   const ErrorGrowth& after);

}  // namespace rivio
