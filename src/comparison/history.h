#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include "comparison/gate.h"

namespace rivio {

struct HistoryPoint {
  std::string name;  ///< Its label, or else its commit; with its folder where two would clash.
  std::string source;
  Provenance provenance;
  std::string created_utc;
};

/// A figure left the level that it had.
struct FigureStep {
  size_t point = 0;
  size_t since_point = 0;  ///< The one before it, or the start of the level after a slow drift.
  GateCheck check;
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

/// One method on one sequence.
struct HistoryLine {
  std::string sequence;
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
};

}  // namespace rivio
