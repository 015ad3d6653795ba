#include <fmt/core.h>
#include <algorithm>
#include <array>
#include <cmath>

#include "common/text/display.h"
#include "comparison/gate/troubled_runs.h"

namespace rivio {
namespace {

struct RunCount {
  int troubled = 0;
  int all = 0;

  double share() const { return all > 0 ? static_cast<double>(troubled) / all : 0; }
};

/// Fisher's exact test: the chance of at least as many troubled runs on the current side, if all
/// the runs were dealt to the two sides at random.
double ChanceOfAsMany(const RunCount& before, const RunCount& after) {
  const auto log_choose = [](int n, int k) {
    double sum = 0;
    for (int i = 1; i <= k; ++i) sum += std::log(static_cast<double>(n - k + i) / i);
    return sum;
  };
  const int troubled = before.troubled + after.troubled;
  const double all_ways = log_choose(before.all + after.all, troubled);
  double chance = 0;
  for (int count = after.troubled; count <= std::min(troubled, after.all); ++count) {
    chance += std::exp(log_choose(after.all, count) + log_choose(before.all, troubled - count) -
                       all_ways);
  }
  return chance;
}

bool IsNewlyTroubled(const RunCount& before, const RunCount& after, int looks) {
  constexpr double kLargestChance = 0.05;
  if (after.share() <= before.share()) return false;
  // With a few runs the test is blind, so the plainest changes count by themselves.
  return before.troubled == 0 || after.troubled == after.all ||
         after.share() > before.share() + 0.5 ||
         looks * ChanceOfAsMany(before, after) <= kLargestChance;
}

std::string DescribeTrouble(const Trial& trial) {
  if (trial.failed())
    return "Newly failing: " + JoinText(std::array{trial.seed, trial.failure}, " ");
  return "Newly doubtful: " + JoinText(std::array{trial.seed, JoinText(trial.doubts, " ")}, ": ");
}

}  // namespace

TroubledRuns CompareTroubledRuns(const ScoreEntry& baseline, const ScoreEntry& current, int looks) {
  const auto failed = [](const ScoreEntry& entry) {
    return RunCount{entry.Failures(), static_cast<int>(entry.trials.size())};
  };
  // A failure that became a doubt is no worse than before.
  const auto either = [](const ScoreEntry& entry) {
    return RunCount{entry.Failures() + entry.DoubtfulRuns(), static_cast<int>(entry.trials.size())};
  };
  const bool newly_failing = IsNewlyTroubled(failed(baseline), failed(current), looks);
  const bool newly_doubtful =
      current.DoubtfulRuns() > 0 && IsNewlyTroubled(either(baseline), either(current), looks);
  TroubledRuns result;
  for (const Trial& trial : current.trials) {
    if ((newly_failing && trial.failed()) || (newly_doubtful && trial.doubtful())) {
      result.problems.push_back(DescribeTrouble(trial));
    }
  }
  const std::string where = fmt::format("{} on {}", current.method.Label(), current.sequence);
  if (newly_doubtful && !baseline.trials.empty() &&
      std::ranges::none_of(baseline.trials, &Trial::judged_itself)) {
    result.note = fmt::format(
        "The baseline's runs of {} did not judge their health, so any doubt is new. If it is "
        "acceptable, renew the baseline.",
        where);
  } else if (result.problems.empty() && (either(current).share() > either(baseline).share() ||
                                         failed(current).share() > failed(baseline).share())) {
    result.note = fmt::format(
        "{} fails {} and doubts {} of {} runs, against {} and {} of {}, which chance explains. "
        "More seeds would tell.",
        where, current.Failures(), current.DoubtfulRuns(), current.trials.size(),
        baseline.Failures(), baseline.DoubtfulRuns(), baseline.trials.size());
  }
  return result;
}

}  // namespace rivio
