#pragma once

#include <algorithm>
#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "dataset/frames/cadence.h"
#include "rivio/dataset/problem.h"

namespace rivio::dataset {

/// Finds where the clock of stamps in their order of recording was set back, and moves the later
/// ones on so that the cadence is unbroken. Warns of each step. Rows that are merely out of order
/// or repeated are no step: sorting fits them in.
void UndoClockSteps(const std::string& file, std::span<int64_t> stamps_ns, Warnings& warnings);

/// The same for rows that have a `t_ns`.
template <typename Row>
void UndoClockStepsOfRows(const std::string& file, std::vector<Row>& rows, Warnings& warnings) {
  if (std::ranges::is_sorted(rows, {}, &Row::t_ns)) return;
  std::vector<int64_t> stamps_ns = StampsOf(rows);
  UndoClockSteps(file, stamps_ns, warnings);
  for (size_t i = 0; i < rows.size(); ++i) rows[i].t_ns = stamps_ns[i];
}

}  // namespace rivio::dataset
