#include "dataset/frames/clock_steps.h"

#include <fmt/core.h>

#include "common/time.h"

namespace rivio::dataset {
namespace {

/// To each side of a step, so many rows are in order.
constexpr size_t kSteadyRows = 10;

/// Whether the rows after the step fall between those before it, so that sorting would double the
/// rate there.
bool Interleaves(std::span<const int64_t> before_ns, std::span<const int64_t> after_ns,
                 int64_t period_ns) {
  return std::ranges::all_of(after_ns.first(2), [&](int64_t t_ns) {
    const auto next = std::ranges::lower_bound(before_ns, t_ns);
    return next != before_ns.begin() && next != before_ns.end() && *next != t_ns &&
           2 * (*next - *(next - 1)) < 3 * period_ns;
  });
}

}  // namespace

void UndoClockSteps(const std::string& file, std::span<int64_t> stamps_ns, Warnings& warnings) {
  constexpr int kMostSteps = 20;
  int steps = 0;
  for (size_t i = kSteadyRows; i + kSteadyRows <= stamps_ns.size() && steps < kMostSteps; ++i) {
    if (stamps_ns[i] >= stamps_ns[i - 1]) continue;
    const std::span<int64_t> before_ns = stamps_ns.first(i);
    const std::span<int64_t> after_ns = stamps_ns.subspan(i);
    if (!std::ranges::is_sorted(before_ns)) return;
    const int64_t period_ns =
        (before_ns.back() - before_ns[i - kSteadyRows]) / static_cast<int64_t>(kSteadyRows - 1);
    const bool goes_on =
        std::ranges::is_sorted(after_ns.first(kSteadyRows)) &&
        after_ns[kSteadyRows - 1] - after_ns[0] < static_cast<int64_t>(kSteadyRows + 2) * period_ns;
    const bool precedes_all = after_ns[0] < before_ns[0] &&
                              after_ns.back() > before_ns[0] + period_ns &&
                              Interleaves(after_ns, before_ns, period_ns);
    if (!goes_on || !(precedes_all || Interleaves(before_ns, after_ns, period_ns))) return;
    const int64_t step_ns = before_ns.back() + period_ns - after_ns[0];
    for (int64_t& t_ns : after_ns) t_ns += step_ns;
    ++steps;
    warnings.push_back(
        {fmt::format("{}: the clock was set back by {:.3f} s, {:.2f} s after the first row. The "
                     "later stamps were moved on by as much.",
                     file, ToSeconds(step_ns), ToSeconds(after_ns[0] - before_ns[0])),
         "Stamp by a monotonic clock."});
  }
}

}  // namespace rivio::dataset
