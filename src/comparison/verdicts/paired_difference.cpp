#include "comparison/verdicts/paired_difference.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "common/statistics.h"
#include "comparison/statistics/inference.h"

namespace rivio {
namespace {

/// What the runs of a method and of its rival show, over the sequences.
struct Evidence {
  std::vector<Shift> shifts;  ///< One for each sequence that has the figure.
  int count = 0;
  int duplicates = 0;
  int unequal = 0;
  int unread = 0;
  // The method's, less its rival's.
  double extra_failures = 0;
  int extra_partials = 0;
  std::vector<double> gaps;  ///< Between the position errors, in errors of the reference.
};

bool OnCommonGround(const Trial& a, const Trial& b) {
  if (a.failed() || b.failed()) return true;
  const auto [less, more] = std::minmax(a.ground.share, b.ground.share);
  if (IsPartialBeside(less, more)) return false;
  if (a.ground.first_ns == a.ground.last_ns || b.ground.first_ns == b.ground.last_ns) return true;
  const auto [first, later_first] = std::minmax(a.ground.first_ns, b.ground.first_ns);
  const auto [earlier_last, last] = std::minmax(a.ground.last_ns, b.ground.last_ns);
  const auto length = [](int64_t from, int64_t to) {
    return static_cast<double>(to) - static_cast<double>(from);
  };
  return !IsPartialBeside(length(later_first, earlier_last), length(first, last));
}

/// Counts the two as left out if not.
bool AreComparable(const Trial& own, const Trial& rival, const Figure& figure, Evidence& evidence) {
  if (!NeedsFinishedRun(figure) || figure.measure == Measure::kNis || OnCommonGround(own, rival))
    return true;
  ++evidence.unequal;
  evidence.extra_partials += own.ground.share < rival.ground.share ? 1 : -1;
  return false;
}

/// Runs with the same seed get the same tracks.
void AddPairs(const Matchup& matchup, const Figure& figure, Evidence& evidence) {
  const auto& [entry, rival] = matchup;
  std::vector<double> differences;
  for (const Trial& a : entry->trials) {
    const auto b = std::ranges::find(rival->trials, a.seed, &Trial::seed);
    if (b == rival->trials.end()) continue;
    ++evidence.count;
    if (!a.IsSampleOf(figure) && !b->IsSampleOf(figure)) {
      ++evidence.duplicates;
    } else if (AreComparable(a, *b, figure, evidence)) {
      evidence.extra_failures += static_cast<int>(a.failed()) - static_cast<int>(b->failed());
      if (a.values.contains(figure) && b->values.contains(figure)) {
        differences.push_back(LogError(figure, a.values.at(figure)) -
                              LogError(figure, b->values.at(figure)));
      }
    }
  }
  if (!differences.empty()) evidence.shifts.push_back(PairedShift(differences));
}

/// The run that covers the median share, or the first if none finished.
const Trial& UsualTrialOf(const ScoreEntry& entry) {
  std::vector<std::pair<double, const Trial*>> finished;
  for (const Trial& trial : entry.trials) {
    if (!trial.failed()) finished.emplace_back(trial.ground.share, &trial);
  }
  return finished.empty() ? entry.trials.front() : *Median(finished).second;
}

/// Another system's runs share nothing with ours, so each is set against the usual one opposite.
void AddUnpairedRuns(const Matchup& matchup, const Figure& figure, Evidence& evidence) {
  const std::array sides = {matchup.first, matchup.second};
  const auto is_unread = [](const ScoreEntry* side) {
    return side->external && std::ranges::all_of(side->trials, [](const Trial& trial) {
             return trial.status == RunStatus::kError;
           });
  };
  if (std::ranges::any_of(sides, is_unread)) {
    ++evidence.unread;
    return;
  }
  const std::array usual = {&UsualTrialOf(*sides[0]), &UsualTrialOf(*sides[1])};
  const int count = static_cast<int>(std::max(sides[0]->trials.size(), sides[1]->trials.size()));
  evidence.count += count;
  std::array<std::vector<double>, 2> samples;
  for (size_t side = 0; side < 2; ++side) {
    evidence.extra_failures += (side == 0 ? 1.0 : -1.0) * count * sides[side]->Failures() /
                               static_cast<double>(sides[side]->trials.size());
    for (const Trial& trial : sides[side]->trials) {
      std::array pair = usual;
      pair[side] = &trial;
      if (!trial.IsSampleOf(figure)) {
        ++evidence.duplicates;
      } else if (trial.values.contains(figure) &&
                 AreComparable(*pair[0], *pair[1], figure, evidence)) {
        samples[side].push_back(LogError(figure, trial.values.at(figure)));
      }
    }
  }
  if (!samples[0].empty() && !samples[1].empty())
    evidence.shifts.push_back(UnpairedShift(samples[1], samples[0]));
}

void AddGap(const Matchup& matchup, const Figure& figure, Evidence& evidence) {
  const auto& [entry, rival] = matchup;
  if (entry->reference_error_m <= 0 || figure.aspect() != Aspect::kAccuracy) return;
  const std::vector<double> own_m = entry->Values({Measure::kApeTranslation});
  const std::vector<double> rival_m = rival->Values({Measure::kApeTranslation});
  if (own_m.empty() || rival_m.empty()) return;
  evidence.gaps.push_back((SampleMomentsOf(own_m).mean - SampleMomentsOf(rival_m).mean) /
                          entry->reference_error_m);
}

/// `margin` is half the interval about `mean`, in log error.
Verdict VerdictOf(const Figure& figure, double mean, double margin) {
  // A smaller change is no difference, however repeatable.
  constexpr double kSmallestClearChange = 0.01;
  if (std::abs(mean) > margin && std::abs(ChangeOf(figure, mean)) >= kSmallestClearChange)
    return mean < 0 ? Verdict::kBetter : Verdict::kWorse;
  return std::abs(mean) + margin <= LogDifferenceOf(figure, Tolerances().Of(figure))
             ? Verdict::kEquivalent
             : Verdict::kUndecided;
}

Verdict WithFailures(Verdict of_errors, const Evidence& evidence, const Figure& figure) {
  constexpr double kRounding = 1e-9;
  const double extra_failures = NeedsFinishedRun(figure) ? evidence.extra_failures : 0;
  // Winning only where it went the whole way does not make the side that falls short the better.
  const bool may_win = extra_failures <= kRounding && evidence.extra_partials <= 0;
  const bool may_lose = extra_failures >= -kRounding && evidence.extra_partials >= 0;
  if (may_win != may_lose && 2 * std::abs(extra_failures) >= evidence.count - kRounding)
    return may_win ? Verdict::kBetter : Verdict::kWorse;
  const bool stands =
      (may_win || of_errors == Verdict::kWorse) && (may_lose || of_errors == Verdict::kBetter);
  return stands ? of_errors : Verdict::kUndecided;
}

}  // namespace

bool NeedsFinishedRun(const Figure& figure) {
  return figure.aspect() == Aspect::kAccuracy || figure.aspect() == Aspect::kConsistency;
}

bool IsPartialBeside(double share, double other_share) {
  constexpr double kLeastCommonShare = 0.9;
  return share < kLeastCommonShare * other_share;
}

PairedDifference DifferenceOver(std::span<const Shift> shifts, const Figure& figure, double risk) {
  const Shift over_seeds = MeanShift(shifts);
  const double mean = over_seeds.mean;
  const auto within = [&](double margin) {
    return ChangeInterval{ChangeOf(figure, mean - margin), ChangeOf(figure, mean + margin)};
  };
  PairedDifference difference;
  difference.change = ChangeOf(figure, mean);
  difference.paired = over_seeds.paired;
  difference.pairs = static_cast<int>(std::lround(over_seeds.runs));
  difference.over_sequences = shifts.size() > 1;
  double margin = over_seeds.Margin(0.5 * risk);
  if (difference.over_sequences) {
    std::vector<double> means;
    for (const Shift& shift : shifts) {
      means.push_back(shift.mean);
      difference.sequences_better += shift.mean < 0 ? 1 : 0;
      difference.sequences_worse += shift.mean > 0 ? 1 : 0;
    }
    if (over_seeds.is_measured()) {
      difference.seeds = difference.pairs;
      difference.seed_interval = within(margin);
    }
    difference.pairs = static_cast<int>(shifts.size());
    // Nothing is surer on other recordings than on these.
    margin = std::max(PairedShift(means).Margin(0.5 * risk), over_seeds.is_measured() ? margin : 0);
  }
  if (std::isfinite(margin)) difference.interval = within(margin);
  difference.verdict = VerdictOf(figure, mean, margin);
  return difference;
}

PairedDifference DifferenceOf(std::span<const Matchup> matchups, const Figure& figure,
                              int comparisons) {
  Evidence evidence;
  for (const Matchup& matchup : matchups) {
    const bool is_foreign = matchup.first->external || matchup.second->external;
    (is_foreign ? AddUnpairedRuns : AddPairs)(matchup, figure, evidence);
    AddGap(matchup, figure, evidence);
  }
  PairedDifference difference;
  if (!evidence.shifts.empty())
    difference = DifferenceOver(evidence.shifts, figure, kRiskOfVerdict / comparisons);
  difference.duplicate_pairs = evidence.duplicates;
  difference.unequal_pairs = evidence.unequal;
  difference.unread_sequences = evidence.unread;
  difference.within_reference_error = difference.change && !evidence.gaps.empty() &&
                                      std::abs(SampleMomentsOf(evidence.gaps).mean) < 1;
  if (difference.within_reference_error) difference.verdict = Verdict::kUndecided;
  difference.verdict = WithFailures(difference.verdict, evidence, figure);
  return difference;
}

}  // namespace rivio
