#pragma once

#include <cstddef>
#include <filesystem>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "comparison/history/history.h"
#include "report/gate.h"

namespace rivio {

enum class HistoryOrder {
  kGiven,  ///< That of the paths; by date within a folder that holds many reports.
  kDate,
};

struct PastReports {
  std::vector<Scoreboard> boards;
  std::vector<std::string> warnings;
};

/// Each path is a report, its folder, a baseline, or a folder with such below it. A bad report
/// found below a folder is left out with a warning; one that was named throws InputError.
PastReports ReadPastReports(std::span<const std::filesystem::path> paths,
                            HistoryOrder order = HistoryOrder::kGiven);

History ReadHistory(std::span<const std::filesystem::path> paths,
                    HistoryOrder order = HistoryOrder::kGiven, const Tolerances& tolerances = {});

std::string HistoryText(const History& history);
std::string HistoryJson(const History& history);
std::string HistoryPage(const History& history);

}  // namespace rivio
