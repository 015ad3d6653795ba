#pragma once

#include <array>
#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "comparison/gate/gate.h"

namespace rivio {

/// One of the things that a stress study follows.
struct StressMetric {
  std::string_view key;
  std::string_view name;  ///< For the middle of a sentence.
  std::string_view unit;
  double smallest_change = 0;  ///< A smaller one is no difference, however repeatable.
  /// Zero where less is better, and absent where no value is better than another.
  std::optional<double> ideal = 0.0;
};

inline constexpr StressMetric kStressPositionError = {"ape_translation_m", "position error", "m",
                                                      Tolerances().accuracy};
inline constexpr StressMetric kStressYawDrift = {"yaw_drift_deg", "yaw drift", "deg",
                                                 Tolerances().accuracy};
inline constexpr StressMetric kStressNees = {"nees_orientation", "orientation NEES", "",
                                             Tolerances().consistency, 3};
inline constexpr StressMetric kStressAdjustedNees = {"nees_adjusted_orientation", "adjusted NEES",
                                                     "", Tolerances().consistency, 3};
/// False information about yaw shows here in every run, where NEES needs dozens to show it.
inline constexpr StressMetric kStressYawSigma = {"yaw_sigma_deg", "claimed yaw sigma", "deg",
                                                 Tolerances().accuracy, std::nullopt};
inline constexpr StressMetric kStressFailureRate = {"failure_rate", "failure rate", ""};
inline constexpr std::array kStressMetrics = {kStressPositionError, kStressYawDrift,
                                              kStressNees,          kStressAdjustedNees,
                                              kStressYawSigma,      kStressFailureRate};

enum class StressVerdict { kNoClearDifference, kBetter, kWorse, kDifferent };

/// "no_clear_difference", "better", "worse" or "different".
std::string_view Name(StressVerdict verdict);

template <typename Value>
using ByStressMetric = std::map<std::string, Value, std::less<>>;

struct StressTrial {
  uint64_t seed = 0;
  /// Why the filter diverged or had to start again.
  std::optional<std::string> failure = {};
  bool doubtful = false;
  /// Positive. A run that diverged has none.
  ByStressMetric<double> values = {};
};

struct IntervalEstimate {
  double value = 0;
  double low = 0;
  double high = 0;
};

/// A filter against the first one, seed by seed.
struct StressDifference {
  int pairs = 0;
  /// Relative, but for the failure rate, where it is a share of the runs.
  double change = 0;
  /// All such intervals of a study hold at once. The failure rate has none.
  std::optional<double> low = {};
  std::optional<double> high = {};
  StressVerdict verdict = StressVerdict::kNoClearDifference;
};

/// One filter at one level.
struct StressOutcome {
  std::string filter;
  std::vector<StressTrial> trials;  ///< In the same order of seeds for every filter.
  /// Geometric means, and the share of failures, each with its own 95% interval.
  ByStressMetric<IntervalEstimate> summary = {};
  ByStressMetric<StressDifference> differences = {};
  bool external = false;  ///< Such systems come last, and only where a hardship can be recorded.

  /// Whether each run that did not fail is doubtful.
  bool IsAllDoubtful() const;
};

struct StressLevel {
  double level = 0;
  std::vector<StressOutcome> filters;

  /// Whether any filter clearly differs from the first in any metric.
  bool ShowsDifference() const;
};

/// One perturbation, raised through its levels.
struct StressLadder {
  std::string setting;
  std::string title;
  std::string meaning;
  std::string unit;  ///< Follows a level in a sentence.
  std::vector<StressLevel> levels;
  std::optional<double> differs_from = {};  ///< The lowest level that shows a difference.
};

struct StressStudy {
  StressLevel baseline;
  std::vector<StressLadder> ladders;
  int comparisons = 0;
};

/// Fills in all that follows from the trials. Where no filters differ, the chance that it finds a
/// difference anywhere in the study is at most 5%.
void JudgeStress(StressStudy& study);

}  // namespace rivio
