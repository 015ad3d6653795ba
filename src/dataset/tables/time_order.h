#pragma once

#include <fmt/core.h>

#include <algorithm>
#include <string>
#include <vector>

#include "common/text/display.h"
#include "dataset/frames/cadence.h"
#include "dataset/frames/clock_steps.h"
#include "rivio/dataset/problem.h"

namespace rivio::dataset {

/// Whether rows, which have a `t_ns`, need sorting. Warns if so.
template <typename Row>
bool WarnIfUnordered(const std::string& file, const std::vector<Row>& rows, Warnings& warnings) {
  size_t count = 0;
  for (size_t i = 1; i < rows.size(); ++i) count += rows[i].t_ns < rows[i - 1].t_ns ? 1 : 0;
  if (count > 0) {
    warnings.push_back(
        {fmt::format("{}: sorted {} out of time order.", file, CountOf(count, "row")),
         "Check the recorder's clock."});
  }
  return count > 0;
}

/// Keeps the order of rows that share a stamp, and warns if any had to move.
template <typename Row>
void SortByTime(const std::string& file, std::vector<Row>& rows, Warnings& warnings) {
  if (!WarnIfUnordered(file, rows, warnings)) return;
  std::vector<Row> sorted;
  sorted.reserve(rows.size());
  for (const size_t i : TimeOrder(StampsOf(rows))) sorted.push_back(std::move(rows[i]));
  rows = std::move(sorted);
}

inline void WarnOfRepeats(const std::string& file, size_t count, Warnings& warnings) {
  if (count == 0) return;
  warnings.push_back(
      {fmt::format("{}: skipped {} with a repeated timestamp.", file, CountOf(count, "row")),
       "Check the recorder."});
}

/// Undoes steps of the clock, sorts rows by time, keeps the first of each stamp, and warns of each.
template <typename Row>
void MakeStrictlyIncreasing(const std::string& file, std::vector<Row>& rows, Warnings& warnings) {
  UndoClockStepsOfRows(file, rows, warnings);
  SortByTime(file, rows, warnings);
  const auto repeats = std::unique(rows.begin(), rows.end(),
                                   [](const Row& a, const Row& b) { return a.t_ns == b.t_ns; });
  WarnOfRepeats(file, static_cast<size_t>(rows.end() - repeats), warnings);
  rows.erase(repeats, rows.end());
}

}  // namespace rivio::dataset
