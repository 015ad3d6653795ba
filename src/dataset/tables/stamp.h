#pragma once

#include <array>
#include <compare>
#include <cstdint>
#include <functional>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "rivio/dataset/problem.h"
#include "rivio/dataset/stamp_unit.h"

namespace rivio::dataset {

inline constexpr std::array kStampUnits = {StampUnit::kSeconds, StampUnit::kMilliseconds,
                                           StampUnit::kMicroseconds, StampUnit::kNanoseconds};

/// A timestamp as written, before its unit is known. Both parts have its sign.
struct Stamp {
  int64_t whole = 0;
  int32_t billionths = 0;

  // NOLINTNEXTLINE(modernize-use-nullptr): clang-tidy 14 misreads the generated comparison.
  auto operator<=>(const Stamp&) const = default;
};

/// Reads plain and exponent forms exactly, rounding only beyond nine decimals.
std::optional<Stamp> ParseStamp(std::string_view text);

/// Nothing outside the years 1907 to 2191, within which any two stamps can be subtracted.
std::optional<int64_t> StampInNanoseconds(Stamp stamp, StampUnit unit, int64_t shift_ns = 0);

/// As StampInNanoseconds, but throws DatasetError naming `file`.
int64_t RequireNanoseconds(const std::string& file, Stamp stamp, StampUnit unit,
                           int64_t shift_ns = 0);

struct StampExpectation {
  StampUnit usual_unit = StampUnit::kNanoseconds;
  /// Rows are taken to be closer than this, and further apart than a thousandth of it.
  double longest_step_s = 4;
  std::string header_unit;
};

/// From the size of stamps since 1970; or else from the header, or the spacing of the rows.
/// Warns where the unit is not the usual one and nothing but the spacing shows it.
StampUnit RecogniseUnit(const std::string& file, std::span<const Stamp> stamps,
                        const StampExpectation& expected, Warnings& warnings);

/// Throws if many neighbouring rows differ and yet share a stamp that has lost its last digits.
void RefuseRoundedStamps(const std::string& file, std::span<const Stamp> stamps,
                         const std::function<bool(size_t, size_t)>& same_values);

/// "1403638538.578 s to 1403638567.778 s"
std::string DescribeSpan(int64_t from_ns, int64_t to_ns);

}  // namespace rivio::dataset
