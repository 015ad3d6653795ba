// Measures `history` on simulated scores of another system, and prints the manual's figures.

#include <fmt/core.h>
#include <gtest/gtest.h>

#include <cmath>
#include <random>

#include "comparison/history/history.h"

namespace rivio {
namespace {

constexpr size_t kCommits = 12;
constexpr int kTrials = 200;

struct SimulatedSystem {
  double share_in_second_mode = 0;  ///< Where its errors are three times as large.
  double scatter = 0.15;
  int runs = 5;
};

/// Position errors are 25% larger from `regression` on. Rotation errors scatter on their own.
std::vector<Scoreboard> SimulateHistory(const SimulatedSystem& system, size_t regression,
                                        std::mt19937_64& random) {
  std::normal_distribution<double> normal(0, system.scatter);
  std::bernoulli_distribution second_mode(system.share_in_second_mode);
  std::vector<Scoreboard> boards(kCommits);
  for (size_t commit = 0; commit < kCommits; ++commit) {
    for (const char* sequence : {"a", "b", "c"}) {
      boards[commit].sequences.push_back(
          {.name = sequence, .fingerprints = {}, .data = DataKind::kReal});
      ScoreEntry& entry =
          boards[commit].entries.emplace_back(ScoreEntry{sequence, {"mine", ""}, true, {}});
      for (int run = 0; run < system.runs; ++run) {
        Trial& trial = entry.trials.emplace_back();
        trial.seed = std::to_string(run);
        const double mode = second_mode(random) ? 3 : 1;
        trial.values[{Measure::kApeTranslation}] =
            mode * std::exp(normal(random)) * (commit < regression ? 1 : 1.25);
        trial.values[{Measure::kApeRotation}] = mode * std::exp(normal(random));
        trial.values[{Measure::kCoverage}] = 1;
      }
    }
  }
  return boards;
}

std::set<size_t> PointsWithSteps(const History& history) {
  std::set<size_t> points;
  for (const std::vector<HistoryLine>* lines : {&history.summary, &history.lines}) {
    for (const HistoryLine& line : *lines) {
      for (const Trend& trend : line.trends) {
        for (const FigureStep& step : trend.steps) points.insert(step.point);
      }
    }
  }
  return points;
}

TEST(HistoryRates, FewHarmlessHistoriesRaiseAnyAlarm) {
  for (const SimulatedSystem& system :
       std::vector<SimulatedSystem>{{0}, {0.1}, {0.3}, {0.5}, {0.3, 0.01}, {0, 0.15, 1}}) {
    std::mt19937_64 random(1);
    int alarms = 0;
    for (int trial = 0; trial < kTrials; ++trial)
      alarms +=
          PointsWithSteps(HistoryOf(SimulateHistory(system, kCommits, random), {})).empty() ? 0 : 1;
    fmt::print("{} runs, scatter {}, {} in the second mode: {} of {} raise an alarm\n", system.runs,
               system.scatter, system.share_in_second_mode, alarms, kTrials);
    EXPECT_LE(alarms, kTrials / 20);
  }
}

TEST(HistoryRates, ARegressionIsPlacedAtItsCommitAndNowhereElse) {
  std::mt19937_64 random(1);
  int placed = 0;
  for (int trial = 0; trial < kTrials; ++trial) {
    const size_t regression = 1 + trial % (kCommits - 1);
    placed += PointsWithSteps(HistoryOf(SimulateHistory({}, regression, random), {})) ==
                      std::set{regression}
                  ? 1
                  : 0;
  }
  fmt::print("{} of {} are placed\n", placed, kTrials);
  EXPECT_GE(placed, 9 * kTrials / 10);
}

}  // namespace
}  // namespace rivio
