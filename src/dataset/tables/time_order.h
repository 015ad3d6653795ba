#pragma once

#include <fmt/core.h>

#include <algorithm>
#include <string>
#include <vector>

#include "dataset/text.h"
#include "rivio/dataset/problem.h"

namespace rivio::dataset {

/// Whether rows, which have a `t_ns`, need sorting. Warns if so.
template <typename Row>
bool WarnIfUnordered(const std::string& file, const std::vector<Row>& rows, Warnings& warnings) {
  size_t count = 0;
  for (size_t i = 1; i < rows.size(); ++i) count += rows[i].t_ns < rows[i - 1].t_ns ? 1 : 0;
  if (count > 0) {
    warnings.push_back(
        {fmt::format("{}: sorted {} out of time order.", file, Counted(count, "row")),
         "Check the recorder's clock."});
  }
  return count > 0;
}

/// Sorts rows by time, keeps the first of each stamp, and warns of both.
template <typename Row>
void MakeStrictlyIncreasing(const std::string& file, std::vector<Row>& rows, Warnings& warnings) {
  if (WarnIfUnordered(file, rows, warnings)) std::ranges::stable_sort(rows, {}, &Row::t_ns);
  const auto repeats = std::unique(rows.begin(), rows.end(),
                                   [](const Row& a, const Row& b) { return a.t_ns == b.t_ns; });
  if (repeats == rows.end()) return;
  warnings.push_back({fmt::format("{}: skipped {} with a repeated timestamp.", file,
                                  Counted(rows.end() - repeats, "row")),
                      "Check the recorder."});
  rows.erase(repeats, rows.end());
}

/// The median time between rows, from a sample of them. Zero for fewer than two rows.
template <typename Rows>
int64_t MedianStep(const Rows& rows) {
  std::vector<int64_t> steps;
  for (size_t i = 1; i < rows.size(); i += rows.size() / 2000 * 2 + 1) {
    steps.push_back(rows[i].t_ns - rows[i - 1].t_ns);
  }
  std::ranges::sort(steps);
  return steps.empty() ? 0 : steps[(steps.size() - 1) / 2];
}

}  // namespace rivio::dataset
