#pragma once

#include <cstdint>
#include <span>
#include <vector>

namespace rivio::dataset {

/// How a sensor's stamps follow one another. All zero for fewer than two.
struct Cadence {
  int64_t period_ns = 0;  ///< Between readings.
  /// The period; or, if the stamps come in batches, the time between those.
  int64_t usual_wait_ns = 0;
  bool batched = false;
};

struct Gaps {
  size_t count = 0;
  int64_t longest_ns = 0;
  int64_t longest_from_ns = 0;
};

/// The stamps are strictly increasing.
Cadence MeasureCadence(std::span<const int64_t> stamps_ns);

/// Where readings are missing, between the given times: at steps of nearly twice the period or
/// more, unless a batch makes up for the wait.
Gaps FindGaps(std::span<const int64_t> stamps_ns, const Cadence& cadence, int64_t from_ns,
              int64_t to_ns);

/// The indices that sort any stamps, keeping the order of equal ones.
std::vector<size_t> TimeOrder(std::span<const int64_t> stamps_ns);

template <typename Rows>
std::vector<int64_t> StampsOf(const Rows& rows) {
  std::vector<int64_t> stamps_ns;
  stamps_ns.reserve(rows.size());
  for (const auto& row : rows) stamps_ns.push_back(row.t_ns);
  return stamps_ns;
}

}  // namespace rivio::dataset
