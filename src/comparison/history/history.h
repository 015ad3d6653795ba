#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "comparison/gate/gate.h"

namespace rivio {

struct HistoryPoint {
  std::string name;  ///< Its label, or else its commit; with its folder where two would clash.
  std::string source;
  Provenance provenance;
  std::string created_utc;
  std::vector<Difference> differences = {};  ///< From the report before it.
  std::vector<Acceptance> acceptances = {};  ///< Of it, by a baseline among the reports.
};

/// A figure left the level that it had.
struct FigureStep {
  size_t point = 0;
  size_t since_point = 0;  ///< The first of the level that it ends.
  GateCheck check;         ///< Of the two levels.
};

struct Trend {
  Figure figure;
  std::vector<std::optional<double>> values;  ///< At each point, averaged as in GateCheck.
  std::vector<FigureStep> steps;
};

/// Runs began or ceased to fail, to be doubtful or to be there, or the recording changed.
struct HistoryEvent {
  size_t point = 0;
  std::string what;
};

/// One method on one sequence, or on all of a kind.
struct HistoryLine {
  std::string sequence;  ///< For a summary, as in "All sequences".
  Method method;
  std::vector<int> runs;  ///< At each point.
  std::vector<int> failed;
  std::vector<Trend> trends;
  std::vector<HistoryEvent> events;
  std::vector<int> doubtful = {};  ///< At each point.
};

struct History {
  std::vector<HistoryPoint> points;
  std::vector<HistoryLine> lines;
  std::vector<std::string> warnings;
  std::string note = {};
  std::vector<HistoryLine> summary = {};  ///< For each method with several sequences of a kind.
};

/// The chance of any step in a history of any length in which nothing changed. It leaves room,
/// within the 5% that is promised, for spreads that are not log-normal.
inline constexpr double kRiskOfFalseStep = 0.04;

/// The points, trends and steps of reports that are already in order. A baseline among them marks
/// the reports that it accepted, and is a point itself only if its latest is not there.
History HistoryOf(std::vector<Scoreboard> boards, const Tolerances& tolerances);

/// The spread of each method's runs about its levels, for a gate with one run a side. Results that
/// are not comparable with `baseline`, or are `current` itself, are left out.
SpreadLookup SpreadIn(std::vector<Scoreboard> boards, const Scoreboard& baseline,
                      const Scoreboard& current, const Tolerances& tolerances);

}  // namespace rivio
