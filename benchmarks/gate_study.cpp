// Measures the gate and the sweep's choice on real changes of a setting, from the runs that
// benchmarks/gate.sh has made. Each trial deals their seeds in a random order.

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <filesystem>
#include <numeric>
#include <random>

#include "common/text/display.h"
#include "comparison/gate/looks.h"
#include "comparison/verdicts/sweep.h"
#include "report/scoreboards.h"

namespace rivio {
namespace {

constexpr int kTrials = 400;
constexpr int kBaselineSeeds = 20;

using SeedOrder = std::vector<size_t>;

SeedOrder RandomOrder(const Scoreboard& board, std::mt19937_64& random) {
  SeedOrder order(board.entries.front().trials.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::shuffle(order, random);
  return order;
}

Scoreboard WithSeeds(const Scoreboard& whole, const SeedOrder& order, int count) {
  Scoreboard board = whole;
  for (size_t i = 0; i < board.entries.size(); ++i) {
    board.entries[i].trials.clear();
    for (const size_t seed : std::span(order).first(count))
      board.entries[i].trials.push_back(whole.entries[i].trials.at(seed));
  }
  return board;
}

struct Tally {
  std::array<int, 3> of_five{};  ///< By outcome.
  std::array<int, 3> against{};
  int seeds = 0;
  int trials = 0;

  void Add(const Tally& other) {
    for (size_t i = 0; i < of_five.size(); ++i) {
      of_five.at(i) += other.of_five.at(i);
      against.at(i) += other.against.at(i);
    }
    seeds += other.seeds;
    trials += other.trials;
  }

  void Print(const std::string& name, const std::string& change) const {
    fmt::print("| {} | {} |", name, change);
    for (const std::array<int, 3>& outcomes : {of_five, against}) {
      for (const int count : outcomes) fmt::print(" {:.1f} |", 100.0 * count / trials);
    }
    fmt::print(" {:.1f} |\n", static_cast<double>(seeds) / trials);
  }
};

Tally TryGate(const Scoreboard& before, const Scoreboard& after, std::mt19937_64& random) {
  Tally tally;
  for (; tally.trials < kTrials; ++tally.trials) {
    const SeedOrder order = RandomOrder(before, random);
    const GateResult plain = CompareScoreboards(WithSeeds(before, order, kUsualRepeats),
                                                WithSeeds(after, order, kUsualRepeats), {});
    ++tally.of_five.at(static_cast<size_t>(plain.outcome()));

    const Scoreboard baseline = WithSeeds(before, order, kBaselineSeeds);
    const std::vector<int> looks = LooksAgainst(baseline, kUsualRepeats, kUsualMostRepeats);
    for (int seeds = looks.front();;) {
      Scoreboard current = WithSeeds(after, order, seeds);
      current.looks = static_cast<int>(looks.size());
      const GateResult result = CompareScoreboards(baseline, current, {});
      if (const auto next = NextLook(result, looks); !next.empty()) {
        seeds = next.begin()->second;
        continue;
      }
      ++tally.against.at(static_cast<size_t>(result.outcome()));
      tally.seeds += seeds;
      break;
    }
  }
  return tally;
}

/// The first of `variants` has the defaults.
bool NamesWinner(const std::vector<Scoreboard>& variants, std::mt19937_64& random) {
  const SeedOrder order = RandomOrder(variants.front(), random);
  Scoreboard sweep = variants.front();
  sweep.entries.clear();
  for (const Scoreboard& variant : variants) {
    sweep.variants.push_back({variant.source, {}, sweep.variants.empty()});
    for (ScoreEntry& entry : WithSeeds(variant, order, 3 * kUsualRepeats).entries) {
      entry.method.variant = variant.source;
      for (Trial& trial : std::span(entry.trials).subspan(kUsualRepeats)) trial.confirmation = true;
      sweep.entries.push_back(std::move(entry));
    }
  }
  return std::ranges::count(JudgeSweep(sweep).filters, SweepOutcome::kConfirmed,
                            &SweepRanking::outcome) > 0;
}

/// The least and the most by which a filter's position error changed, over all seeds.
std::pair<double, double> TrueChanges(const Scoreboard& before, const Scoreboard& after) {
  std::vector<double> changes;
  for (const GateCase& each : CompareScoreboards(before, after, {}).cases) {
    if (const GateCheck* check = each.position_check()) changes.push_back(check->change);
  }
  return {std::ranges::min(changes), std::ranges::max(changes)};
}

std::set<std::filesystem::path> FoldersIn(const std::filesystem::path& folder) {
  std::set<std::filesystem::path> folders;
  for (const std::filesystem::path& path : std::filesystem::directory_iterator(folder)) {
    if (!path.filename().string().starts_with('.')) folders.insert(path);
  }
  return folders;
}

void Study(const std::filesystem::path& work) {
  constexpr double kHarmful = 0.25;
  constexpr double kHarmless = 0.03;
  std::mt19937_64 random(1);
  std::map<std::string, Tally> totals;
  std::string sweeps;
  fmt::print(
      "| Change | Position error | 5 seeds: passed (%) | inconclusive | failed | --against: passed "
      "| inconclusive | failed | seeds |\n"
      "|---|--:|--:|--:|--:|--:|--:|--:|--:|\n");
  for (const std::filesystem::path& recording : FoldersIn(work)) {
    std::vector<Scoreboard> harmless = {ReadScoreboard(recording / "defaults")};
    for (const std::filesystem::path& folder : FoldersIn(recording)) {
      if (folder.filename() == "defaults") continue;
      const Scoreboard changed = ReadScoreboard(folder);
      const auto [least, most] = TrueChanges(harmless.front(), changed);
      const Tally tally = TryGate(harmless.front(), changed, random);
      tally.Print(
          fmt::format("{}, `{}`", recording.filename().string(), folder.filename().string()),
          FormatChange(most > -least ? most : least));
      if (most >= kHarmful) totals["harmful"].Add(tally);
      if (most > kHarmless || least < -kHarmless) continue;
      totals["harmless"].Add(tally);
      harmless.push_back(changed);
    }
    int winners = 0;
    for (int trial = 0; trial < kTrials && harmless.size() > 1; ++trial)
      winners += NamesWinner(harmless, random) ? 1 : 0;
    sweeps += fmt::format("A sweep of {} on {} names a winner in {} of {} trials.\n",
                          CountOf(harmless.size() - 1, "harmless change"),
                          recording.filename().string(), winners, kTrials);
  }
  for (const auto& [kind, tally] : totals)
    tally.Print(fmt::format("All {} {} changes", tally.trials / kTrials, kind), "");
  fmt::print("\n{}", sweeps);
}

}  // namespace
}  // namespace rivio

int main(int count, char** words) try {
  rivio::Study(count == 2 ? words[1] : ".");
  return 0;
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 2;
}
