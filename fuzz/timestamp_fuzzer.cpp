#include <cmath>

#include "common/time.h"
#include "dataset/tables/stamp.h"
#include "dataset/tables/table_row.h"
#include "fuzz_target.h"

using namespace rivio;
using namespace rivio::dataset;

void FuzzOne(std::string_view input) {
  const std::optional<Stamp> stamp = ParseStamp(input);
  if (!stamp) return;
  if (const std::optional<double> number = ParseNumber(input)) {
    const double value = static_cast<double>(stamp->whole) + 1e-9 * stamp->billionths;
    Require(std::abs(value - *number) <= 1e-9 + 1e-15 * std::abs(value), "from_chars agrees");
  }
  if (const std::optional<int64_t> t_ns = StampInNanoseconds(*stamp, StampUnit::kSeconds)) {
    Require(ParseStamp(FormatSeconds(*t_ns)) == stamp, "a printed stamp reads back");
  }
}
