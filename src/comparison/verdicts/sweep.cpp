#include "comparison/verdicts/sweep.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "common/lists.h"
#include "comparison/gate/gate.h"
#include "comparison/statistics/inference.h"

namespace rivio {
namespace {

using EntriesByMethod =
    std::map<std::pair<std::string, std::string>, std::vector<const ScoreEntry*>>;

class SweepJudge {
 public:
  SweepJudge(const Scoreboard& board, const std::string& defaults) : defaults_(defaults) {
    const std::vector<std::string> pool = board.Pools().front().second;
    for (const ScoreEntry& entry : board.entries) {
      if (entry.external || std::ranges::count(pool, entry.sequence) == 0) continue;
      entries_[{entry.method.filter, entry.method.variant}].push_back(&entry);
      if (entry.method.variant == defaults) AddOnce(filters_, entry.method.filter);
    }
    for (const std::string& name : pool) blank_.sequences.push_back(*board.FindSequence(name));
  }

  const std::vector<std::string>& filters() const { return filters_; }

  SweepRanking Rank(const std::string& filter, std::span<const Variant> variants) const {
    // Only the fresh seeds decide, so the choice of a candidate may be bold.
    constexpr double kRiskOfCandidate = 0.2;
    SweepRanking ranking = {filter, {}};
    const double risk = kRiskOfVerdict / static_cast<double>(variants.size() - 1);
    for (const Variant& variant : variants) {
      if (variant.is_default) continue;
      if (const auto standing = StandingOf(filter, variant.name, /*fresh=*/false, risk))
        ranking.standings.push_back(*standing);
    }
    std::ranges::stable_sort(ranking.standings, {}, [](const SweepStanding& each) {
      return PositionOf(each).change.value_or(HUGE_VAL);
    });
    for (const SweepStanding& each : ranking.standings) {
      if (each.fails_gate) continue;
      if (Wins(StandingOf(filter, each.variant, /*fresh=*/false, kRiskOfCandidate))) {
        Confirm(each.variant, ranking);
        break;
      }
    }
    return ranking;
  }

 private:
  static PairedDifference PositionOf(const SweepStanding& standing) {
    const auto found = standing.differences.find({Measure::kApeTranslation});
    return found == standing.differences.end() ? PairedDifference() : found->second;
  }

  static bool Wins(const std::optional<SweepStanding>& standing) {
    return standing && !standing->fails_gate && PositionOf(*standing).verdict == Verdict::kBetter;
  }

  void Confirm(const std::string& variant, SweepRanking& ranking) const {
    ranking.candidate = variant;
    ranking.fresh = StandingOf(ranking.filter, variant, /*fresh=*/true,
                               kRiskOfVerdict / static_cast<double>(filters_.size()));
    ranking.outcome = SweepOutcome::kUnconfirmed;
    if (ranking.fresh)
      ranking.outcome = Wins(ranking.fresh) ? SweepOutcome::kConfirmed : SweepOutcome::kRefuted;
  }

  /// A variant's runs as a report of their own, which the gate can take.
  Scoreboard SideOf(const std::string& filter, const std::string& variant, bool fresh) const {
    Scoreboard side = blank_;
    const auto found = entries_.find({filter, variant});
    if (found == entries_.end()) return side;
    for (const ScoreEntry* whole : found->second) {
      ScoreEntry entry = *whole;
      entry.method.variant.clear();
      entry.conventions.clear();
      std::erase_if(entry.trials,
                    [fresh](const Trial& each) { return each.confirmation != fresh; });
      if (!entry.trials.empty()) side.entries.push_back(std::move(entry));
    }
    return side;
  }

  /// `risk` is that of its intervals. Nothing unless both have runs.
  std::optional<SweepStanding> StandingOf(const std::string& filter, const std::string& variant,
                                          bool fresh, double risk) const {
    constexpr std::array kMeasures = {Measure::kApeTranslation, Measure::kApeRotation,
                                      Measure::kNeesPose, Measure::kAdjustedNeesPose};
    const Scoreboard before = SideOf(filter, defaults_, fresh);
    const Scoreboard after = SideOf(filter, variant, fresh);
    if (before.entries.empty() || after.entries.empty()) return std::nullopt;
    const GateResult gate =
        CompareScoreboards(before, after, {.time = {}, .allow_fewer_seeds = true});
    SweepStanding standing = {variant, {}, gate.outcome() == GateOutcome::kFailed};
    for (const Measure measure : kMeasures) {
      const Figure figure = {measure};
      std::vector<Shift> shifts;
      for (const ScoreEntry& entry : before.entries) {
        const ScoreEntry* other = after.Find(entry.sequence, entry.method);
        if (other == nullptr ||
            blank_.FindSequence(entry.sequence)->scored_share < kLeastPooledShare)
          continue;
        std::optional<FigureShift> moved = ShiftOf(entry, *other, figure);
        if (!moved) continue;
        // Where no fresh seed can differ, a lead may be one recording's luck.
        moved->shift.exact &= moved->shift.mean == 0;
        shifts.push_back(moved->shift);
      }
      if (!shifts.empty())
        standing.differences[figure] = DifferenceOver(std::array{MeanShift(shifts)}, figure, risk);
    }
    return standing;
  }

  const std::string& defaults_;
  EntriesByMethod entries_;
  std::vector<std::string> filters_;
  Scoreboard blank_;  ///< With the sequences that count, and no runs.
};

/// Whether runs that differ in nothing but this setting always have the same result.
bool IsIdle(const std::string& key, const Scoreboard& board) {
  std::map<std::string, SettingValues> others;
  for (const Variant& variant : board.variants)
    (others[variant.name] = variant.settings).erase(key);
  std::map<std::tuple<SettingValues, std::string, std::string, std::string>, const Trial*> firsts;
  bool was_tried = false;
  for (const ScoreEntry& entry : board.entries) {
    if (entry.external) continue;
    for (const Trial& trial : entry.trials) {
      const auto [first, is_new] = firsts.try_emplace(
          {others[entry.method.variant], entry.sequence, entry.method.filter, trial.seed}, &trial);
      if (is_new || (trial.failed() && trial.failure == first->second->failure)) continue;
      if (!HaveSameResult(*first->second, trial)) return false;
      was_tried = true;
    }
  }
  return was_tried;
}

}  // namespace

std::string_view Name(SweepOutcome outcome) {
  constexpr std::array kNames = {"no_candidate", "unconfirmed", "refuted", "confirmed"};
  return kNames.at(static_cast<size_t>(outcome));
}

Sweep JudgeSweep(const Scoreboard& board) {
  const auto defaults = std::ranges::find(board.variants, true, &Variant::is_default);
  if (defaults == board.variants.end() || board.entries.empty()) return {};
  Sweep sweep = {defaults->name, {}, {}};
  const SweepJudge judge(board, sweep.defaults);
  for (const std::string& filter : judge.filters())
    sweep.filters.push_back(judge.Rank(filter, board.variants));
  for (const auto& [key, value] : defaults->settings) {
    if (IsIdle(key, board)) sweep.idle_settings.push_back(key);
  }
  return sweep;
}

}  // namespace rivio
