#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "report/tables/result_grid.h"
#include "rivio/evaluation/alignment.h"

namespace rivio {

enum class TableFormat { kText, kMarkdown, kLatex, kCsv };

struct TableRequest {
  /// Reports of runs, Monte Carlo studies and stress studies, their folders, or baselines.
  std::vector<std::filesystem::path> results;
  /// Each is a key, or the first words of several. Empty for the usual ones.
  std::vector<std::string> metrics;
  std::vector<AlignmentKind> alignments;  ///< Of APE. Empty for SE(3).
  Statistic statistic = Statistic::kMedian;
  TableFormat format = TableFormat::kText;
};

/// Throws InputError, as for a metric that no result has.
std::string ResultTables(const TableRequest& request);

}  // namespace rivio
