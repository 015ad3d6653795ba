#include "dataset/tables/stamp.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>

#include "common/statistics.h"
#include "common/text/strings.h"
#include "common/time.h"
#include "dataset/tables/table_row.h"

namespace rivio {

std::string_view Name(StampUnit unit) {
  constexpr std::array<std::string_view, 4> kNames = {"s", "ms", "us", "ns"};
  return kNames.at(static_cast<size_t>(unit));
}

namespace dataset {
namespace {

constexpr int32_t kBillion = 1'000'000'000;

constexpr int32_t NanosecondsIn(StampUnit unit) {
  constexpr std::array kCounts = {kBillion, 1'000'000, 1000, 1};
  return kCounts.at(static_cast<size_t>(unit));
}

/// The value of the digits `before` and `after` a point, times ten to the `exponent`.
std::optional<Stamp> StampFromDigits(std::string_view before, std::string_view after,
                                     int exponent) {
  const auto digit = [&](int64_t i) {
    if (i < 0 || i >= std::ssize(before) + std::ssize(after)) return 0;
    return (i < std::ssize(before) ? before[i] : after[i - std::ssize(before)]) - '0';
  };
  const int64_t point = std::ssize(before) + exponent;
  Stamp stamp;
  for (int64_t i = 0; i < point; ++i) {
    if (stamp.whole >= std::numeric_limits<int64_t>::max() / 10) return std::nullopt;
    stamp.whole = 10 * stamp.whole + digit(i);
  }
  for (int64_t i = point; i < point + 9; ++i) stamp.billionths = 10 * stamp.billionths + digit(i);
  if (digit(point + 9) >= 5 && ++stamp.billionths == kBillion) stamp = {stamp.whole + 1, 0};
  return stamp;
}

std::optional<Stamp> ParsePlainStamp(std::string_view text) {
  const auto take = [&](std::string_view options) {
    const bool found = !text.empty() && options.find(text[0]) != std::string_view::npos;
    if (found) text.remove_prefix(1);
    return found;
  };
  const auto take_digits = [&] {
    const std::string_view digits(text.begin(), std::ranges::find_if_not(text, IsDigit));
    text.remove_prefix(digits.size());
    return digits;
  };
  const bool negative = take("-");
  const std::string_view before = take_digits();
  const std::string_view after = take(".") ? take_digits() : std::string_view();
  int exponent = 0;
  if (take("eE")) {
    const bool down = text.starts_with('-');
    take("+-");
    const std::string_view digits = take_digits();
    if (digits.empty() || digits.size() > 3) return std::nullopt;
    exponent = (down ? -1 : 1) * ParsePlainNumber<int>(digits).value_or(0);
  }
  if (!text.empty() || (before.empty() && after.empty())) return std::nullopt;
  const std::optional<Stamp> stamp = StampFromDigits(before, after, exponent);
  return stamp && negative ? Stamp{-stamp->whole, -stamp->billionths} : stamp;
}

/// For judging sizes only.
double RoughDifference(Stamp a, Stamp b) {
  return static_cast<double>(static_cast<long double>(a.whole) -
                             static_cast<long double>(b.whole)) +
         1e-9 * (a.billionths - b.billionths);
}

struct Spacing {
  Stamp typical;
  double step = 0;  ///< The median, in the file's unit. Zero if all stamps are the same.
};

Spacing MeasureSpacing(std::span<const Stamp> stamps) {
  std::span<const Stamp> sorted = stamps;
  std::vector<Stamp> copy;
  if (std::adjacent_find(stamps.begin(), stamps.end(), std::greater_equal()) != stamps.end()) {
    copy.assign(stamps.begin(), stamps.end());
    std::sort(copy.begin(), copy.end());
    copy.erase(std::unique(copy.begin(), copy.end()), copy.end());
    sorted = copy;
  }
  // Over many rows, so that stamps which come in batches show their true rate.
  const size_t reach = sorted.size() / 16 + 1;
  std::vector<double> steps;
  for (size_t i = reach; i < sorted.size(); i += reach) {
    steps.push_back(RoughDifference(sorted[i], sorted[i - reach]) / static_cast<double>(reach));
  }
  return {sorted[sorted.size() / 2], steps.empty() ? 0 : Quantile(steps, 0.5)};
}

std::optional<StampUnit> UnitNamed(std::string_view name) {
  if (name == "sec" || name == "seconds") return StampUnit::kSeconds;
  if (name == "\xC2\xB5s" || name == "\xCE\xBCs") return StampUnit::kMicroseconds;
  for (const StampUnit unit : kStampUnits) {
    if (name == Name(unit)) return unit;
  }
  return std::nullopt;
}

/// The largest power of ten that divides a stamp.
double GrainOf(Stamp stamp) {
  int64_t digits = stamp.billionths != 0 ? stamp.billionths : stamp.whole;
  double grain = stamp.billionths != 0 ? 1e-9 : 1;
  if (digits == 0) return std::numeric_limits<double>::infinity();
  for (; digits % 10 == 0; digits /= 10) grain *= 10;
  return grain;
}

}  // namespace

std::optional<Stamp> ParseStamp(std::string_view text) {
  const std::optional<Stamp> stamp = ParsePlainStamp(text);
  return stamp ? stamp : ParsePlainStamp(PlainNumberText(text));
}

std::optional<int64_t> StampInNanoseconds(Stamp stamp, StampUnit unit, int64_t shift_ns) {
  const int32_t divisor = kBillion / NanosecondsIn(unit);
  const int64_t part_ns =
      (stamp.billionths + (stamp.billionths < 0 ? -divisor : divisor) / 2) / divisor;
  int64_t t_ns = 0;
  if (__builtin_mul_overflow(stamp.whole, NanosecondsIn(unit), &t_ns) ||
      __builtin_add_overflow(t_ns, part_ns, &t_ns) ||
      __builtin_add_overflow(t_ns, shift_ns, &t_ns)) {
    return std::nullopt;
  }
  if (t_ns < -2'000'000'000'000'000'000 || t_ns > 7'000'000'000'000'000'000) return std::nullopt;
  return t_ns;
}

int64_t RequireNanoseconds(const std::string& file, Stamp stamp, StampUnit unit, int64_t shift_ns) {
  if (const auto t_ns = StampInNanoseconds(stamp, unit, shift_ns)) return *t_ns;
  throw DatasetError(fmt::format("{}: the timestamp {} is out of range, as the file's unit is {}.",
                                 file, stamp.whole, Name(unit)),
                     "Give all rows in one unit.");
}

StampUnit RecogniseUnit(const std::string& file, std::span<const Stamp> stamps,
                        const StampExpectation& expected, Warnings& warnings) {
  const Spacing spacing = MeasureSpacing(stamps);
  const double size = std::abs(RoughDifference(spacing.typical, {}));
  const auto seconds = [](double value, StampUnit unit) {
    return value * 1e-9 * NanosecondsIn(unit);
  };
  const auto step_within = [&](StampUnit unit, double shortest_s, double longest_s) {
    const double step_s = seconds(spacing.step, unit);
    return spacing.step == 0 || (step_s > shortest_s && step_s < longest_s);
  };
  constexpr double kYear1998 = 0.9e9;
  constexpr double kYear2103 = 4.2e9;
  const auto fits = [&](StampUnit unit, double shortest_s, double longest_s) {
    return seconds(size, unit) < kYear2103 && step_within(unit, shortest_s, longest_s);
  };
  const auto first_unit = [](const auto& accepts) {
    return *std::find_if(kStampUnits.begin(), kStampUnits.end() - 1, accepts);
  };
  const double longest_s = expected.longest_step_s;
  const StampUnit by_size = first_unit([&](StampUnit u) { return seconds(size, u) < kYear2103; });
  const bool since_1970 = seconds(size, by_size) > kYear1998;
  if (since_1970 && fits(by_size, 0, longest_s)) return by_size;
  // A clock since boot passes through the sizes of dates in coarser units.
  const std::optional<StampUnit> named = UnitNamed(expected.header_unit);
  if (named && fits(*named, 1e-4 * longest_s, 1e3 * longest_s)) return *named;
  if (fits(expected.usual_unit, 1e-4 * longest_s, longest_s)) return expected.usual_unit;
  if (since_1970 && fits(by_size, 0, 100 * longest_s)) return by_size;
  const StampUnit unit = first_unit([&](StampUnit u) { return fits(u, 0, longest_s); });
  if (unit != expected.usual_unit) {
    warnings.push_back(
        {fmt::format("{}: timestamps were taken to be in {}, which puts rows {:.3g} s apart.", file,
                     Name(unit), seconds(spacing.step, unit)),
         "If that is wrong, name the unit in the header, as in 'timestamp [s]'."});
  }
  return unit;
}

void RefuseRoundedStamps(const std::string& file, std::span<const Stamp> stamps,
                         const std::function<bool(size_t, size_t)>& same_values) {
  size_t collisions = 0;
  for (size_t i = 1; i < stamps.size(); ++i) {
    if (stamps[i] == stamps[i - 1] && !same_values(i - 1, i)) ++collisions;
  }
  if (collisions < 2 || collisions * 5 < stamps.size()) return;
  double grain = std::numeric_limits<double>::infinity();
  for (const Stamp stamp : stamps) grain = std::min(grain, GrainOf(stamp));
  if (MeasureSpacing(stamps).step > 1.5 * grain) return;
  throw DatasetError(
      fmt::format("{}: {} of {} rows repeat the timestamp before them, such as {:.6G}: the stamps "
                  "were rounded until they collide, as a spreadsheet does.",
                  file, collisions, stamps.size(), RoughDifference(stamps[stamps.size() / 2], {})),
      "The digits are lost: go back to the original file, and import that column as text.");
}

std::string DescribeSpan(int64_t from_ns, int64_t to_ns) {
  const auto to_milliseconds = [](int64_t t_ns) {
    const std::string exact = FormatSeconds(t_ns);
    return exact.substr(0, exact.size() - 6);
  };
  return fmt::format("{} s to {} s", to_milliseconds(from_ns), to_milliseconds(to_ns));
}

}  // namespace dataset
}  // namespace rivio
