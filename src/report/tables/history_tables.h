#pragma once

#include "report/history.h"
#include "report/tables/comparison_tables.h"

namespace rivio {

inline constexpr std::string_view kFalseStepNote =
    "Where nothing changed, at most 1 history in 20 shows a step in any sequence or figure.";

/// The most points that are listed, the latest ones, and the most steps or differences at each.
struct StepLimits {
  size_t points = SIZE_MAX;
  size_t rows = SIZE_MAX;
};

ReportTable TrendTable(const History& history, const HistoryLine& line, size_t first_point = 0);
ReportTable StepsTable(const History& history, const StepLimits& limits = {});
Statement HistoryStatement(const History& history);

}  // namespace rivio
