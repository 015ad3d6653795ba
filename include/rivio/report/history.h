#pragma once

#include <cstddef>
#include <filesystem>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "rivio/report/gate.h"

namespace rivio {

enum class HistoryOrder {
  kGiven,  ///< That of the paths; by date within a folder that holds many reports.
  kDate,
};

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

/// Runs began or ceased to fail or to be there, or the recording changed.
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
};

struct History {
  std::vector<HistoryPoint> points;
  std::vector<HistoryLine> lines;
  std::vector<std::string> warnings;
};

/// Each path is a report, its folder, or a folder with such folders below it. A bad report found
/// below a folder is left out with a warning; one that was named throws InputError.
History ReadHistory(std::span<const std::filesystem::path> paths,
                    HistoryOrder order = HistoryOrder::kGiven, const Tolerances& tolerances = {});

std::string HistoryText(const History& history);
std::string HistoryJson(const History& history);

/// Writes report.json and report.html. Throws InputError sooner than replace another kind of
/// report.
void WriteHistoryOutputs(const std::filesystem::path& folder, const History& history);

}  // namespace rivio
