#include "comparison/verdicts/seed_agreement.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "comparison/verdicts/paired_difference.h"

namespace rivio {
namespace {

/// Two aligned paths differ by at least as much as their radii do.
std::optional<std::string> DisagreementOnSize(const ScoreEntry& entry) {
  constexpr double kTimesExpected = 3;
  for (const Trial& small : entry.trials) {
    for (const Trial& large : entry.trials) {
      if (!small.path_radius_m || !large.path_radius_m) continue;
      const double gap_m = *large.path_radius_m - *small.path_radius_m;
      const double expected_m =
          std::hypot(small.expected_error_m.value_or(0), large.expected_error_m.value_or(0));
      if (gap_m <= kTimesExpected * expected_m) continue;
      return fmt::format(
          "the path's radius is {:.3g} m with {} and {:.3g} m with {}, though they expect to "
          "differ "
          "by {:.2g} m",
          *small.path_radius_m, small.seed, *large.path_radius_m, large.seed, expected_m);
    }
  }
  return std::nullopt;
}

std::optional<std::string> DisagreementOf(const ScoreEntry& entry) {
  if (entry.AllFailed()) return std::nullopt;
  if (entry.Failures() > 0)
    return fmt::format("{} of {} fail", entry.Failures(), entry.trials.size());
  const std::vector<double> coverages = entry.Values({Measure::kCoverage});
  if (coverages.empty()) return std::nullopt;
  const auto [least, most] = std::ranges::minmax(coverages);
  if (IsPartialBeside(least, most))
    return fmt::format("they cover from {:.0f}% to {:.0f}% of it", 100 * least, 100 * most);
  return DisagreementOnSize(entry);
}

}  // namespace

std::vector<std::string> SeedDisagreements(const Scoreboard& board, const std::string& sequence) {
  std::vector<std::string> findings;
  for (const ScoreEntry& entry : board.entries) {
    if (entry.sequence != sequence || entry.external) continue;
    if (const std::optional<std::string> how = DisagreementOf(entry)) {
      findings.push_back(fmt::format(
          "The seeds of {} disagree: {}. The result rests on chance here, so trust no single run.",
          entry.method.Label(), *how));
    }
  }
  return findings;
}

}  // namespace rivio
