#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "comparison/stress_findings.h"
#include "comparison/verdicts/ranking.h"
#include "report/tables/table.h"

namespace rivio {

enum class Statistic { kMedian, kMean };

/// One method in one row.
struct GridCell {
  Method method;
  std::optional<SeedSpread> spread;  ///< Absent if it lacks the metric.
  int runs = 0;
  int failed = 0;
  int doubtful = 0;
  bool partial = false;
  bool wins = false;  ///< By a verdict.
  std::string against = {};
  std::string verdict = {};
  std::optional<double> worst_after_s = {};  ///< When the worst run had its largest error.
};

struct GridRow {
  std::string sequence;  ///< Or the name of a pool.
  std::optional<DataKind> data;
  bool is_summary = false;
  std::optional<size_t> pooled = {};  ///< The sequences in a summary, where those are not all.
  std::string level = {};             ///< Of a hardship.
  std::vector<GridCell> cells = {};
};

/// One metric, for sequences or the levels of perturbations by methods.
struct ResultGrid {
  std::string key;
  std::string label;
  std::vector<GridRow> rows;
};

/// A row for each sequence, and a summary of each kind of data that has several.
ResultGrid GridOf(const Comparison& comparison, const Figure& figure);
ResultGrid GridOf(const StressStudy& study, const std::string& sequence, DataKind data,
                  const StressMetric& metric);

struct GridStyle {
  Statistic statistic = Statistic::kMedian;
  bool with_verdicts = false;  ///< In place of the spread.
};

ReportTable GridTable(const ResultGrid& grid, const GridStyle& style);
/// A table for each, or one with a row for each if all are of one sequence. They share their rows.
std::vector<ReportTable> GridTables(std::span<const ResultGrid> grids, Statistic statistic);

inline constexpr std::string_view kGridCsvStart = "metric,statistic,sequence,";

/// A line for each cell.
std::string GridsCsv(std::span<const ResultGrid> grids, Statistic statistic);

/// Six digits, and nothing for what is not finite.
std::string CsvNumber(double value);

}  // namespace rivio
