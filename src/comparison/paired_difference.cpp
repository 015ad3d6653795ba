#include <algorithm>
#include <cmath>

#include "comparison/inference.h"
#include "comparison/paired_difference.h"

namespace rivio {
namespace {

/// A smaller change is no difference, however repeatable.
constexpr double kSmallestClearChange = 0.01;

using GroupedDifferences = std::map<std::string, std::vector<double>>;  ///< In log error.

struct PairedTrials {
  GroupedDifferences by_seed;
  GroupedDifferences by_sequence;
  int count = 0;
  int duplicates = 0;
  int unequal = 0;
  // The method's, less its rival's.
  int extra_failures = 0;
  int extra_partials = 0;
  std::vector<double> gaps;  ///< Between the position errors, in errors of the reference.
  bool one_sided = false;  ///< One side is a single trajectory, paired with each seed of the other.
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

void AddPair(const Trial& a, const Trial& b, const ScoreEntry& entry, const Figure& figure,
             PairedTrials& pairs) {
  ++pairs.count;
  if (NeedsFinishedRun(figure) && figure.measure != Measure::kNis && !OnCommonGround(a, b)) {
    ++pairs.unequal;
    pairs.extra_partials += a.ground.share < b.ground.share ? 1 : -1;
    return;
  }
  pairs.extra_failures += static_cast<int>(a.failed()) - static_cast<int>(b.failed());
  if (!a.values.contains(figure) || !b.values.contains(figure)) return;
  const double difference =
      LogError(figure, a.values.at(figure)) - LogError(figure, b.values.at(figure));
  pairs.by_seed[a.seed.empty() ? b.seed : a.seed].push_back(difference);
  pairs.by_sequence[entry.sequence].push_back(difference);
  const Figure position = {Measure::kApeTranslation};
  if (entry.reference_error_m > 0 && figure.aspect() == Aspect::kAccuracy &&
      a.values.contains(position) && b.values.contains(position)) {
    pairs.gaps.push_back((a.values.at(position) - b.values.at(position)) / entry.reference_error_m);
  }
}

void PairTrials(const Matchup& matchup, const Figure& figure, PairedTrials& pairs) {
  const auto& [entry, rival] = matchup;
  const bool external = entry->external || rival->external;
  pairs.one_sided |= external;
  for (const Trial& a : entry->trials) {
    for (const Trial& b : rival->trials) {
      if (a.seed != b.seed && !external) continue;
      const bool is_sample = external ? a.IsSampleOf(figure) && b.IsSampleOf(figure)
                                      : a.IsSampleOf(figure) || b.IsSampleOf(figure);
      if (is_sample) {
        AddPair(a, b, *entry, figure, pairs);
      } else {
        ++pairs.duplicates;
        ++pairs.count;
      }
    }
  }
}

std::vector<double> MeansOf(const GroupedDifferences& groups) {
  std::vector<double> means;
  means.reserve(groups.size());
  for (const auto& [name, group] : groups) means.push_back(SampleMomentsOf(group).mean);
  return means;
}

/// Half of Student's 95% interval: for the mean, or with `of_one_more` for a further sample.
double MarginOf(std::span<const double> samples, bool of_one_more = false) {
  const SampleMoments moments = SampleMomentsOf(samples);
  return MarginOfMean(moments) * (of_one_more ? std::sqrt(moments.count + 1) : 1);
}

Verdict VerdictOf(const PairedDifference& difference, const PairedTrials& pairs,
                  const Figure& figure) {
  const int extra_failures = NeedsFinishedRun(figure) ? pairs.extra_failures : 0;
  // Winning only where it went the whole way does not make the side that falls short the better.
  const bool may_win = extra_failures <= 0 && pairs.extra_partials <= 0;
  const bool may_lose = extra_failures >= 0 && pairs.extra_partials >= 0;
  if (extra_failures != 0 && 2 * std::abs(extra_failures) >= pairs.count) {
    if (may_win) return Verdict::kBetter;
    if (may_lose) return Verdict::kWorse;
  }
  if (difference.within_reference_error) return Verdict::kNoClearDifference;
  if (difference.interval && std::abs(difference.change.value_or(0)) >= kSmallestClearChange) {
    if (difference.interval->high < 0 && may_win) return Verdict::kBetter;
    if (difference.interval->low > 0 && may_lose) return Verdict::kWorse;
  }
  return Verdict::kNoClearDifference;
}

void EstimateChange(const PairedTrials& pairs, const Figure& figure, PairedDifference& difference) {
  const std::vector<double> seeds = MeansOf(pairs.by_seed);
  difference.over_sequences = pairs.by_sequence.size() > 1;
  const std::vector<double> samples =
      difference.over_sequences ? MeansOf(pairs.by_sequence) : seeds;
  difference.pairs = static_cast<int>(samples.size());
  const double mean = SampleMomentsOf(samples).mean;
  difference.change = ChangeOf(figure, mean);
  if (samples.size() < 2) return;
  const auto within = [&](double margin) {
    return ChangeInterval{ChangeOf(figure, mean - margin), ChangeOf(figure, mean + margin)};
  };
  if (!difference.over_sequences) {
    // A single trajectory is one sample itself, so its own spread is taken to be like ours.
    difference.interval = within(MarginOf(samples, pairs.one_sided));
    return;
  }
  double margin = MarginOf(samples);
  if (seeds.size() > 1 && !pairs.one_sided) {
    difference.seeds = static_cast<int>(seeds.size());
    difference.seed_interval = within(MarginOf(seeds));
    // Nothing is surer on other recordings than on these.
    margin = std::max(margin, MarginOf(seeds));
  }
  difference.interval = within(margin);
  for (const double sample : samples) {
    difference.sequences_better += sample < 0 ? 1 : 0;
    difference.sequences_worse += sample > 0 ? 1 : 0;
  }
}

}  // namespace

bool NeedsFinishedRun(const Figure& figure) {
  return figure.aspect() == Aspect::kAccuracy || figure.aspect() == Aspect::kConsistency;
}

bool IsPartialBeside(double share, double other_share) {
  constexpr double kLeastCommonShare = 0.9;
  return share < kLeastCommonShare * other_share;
}

PairedDifference DifferenceOf(std::span<const Matchup> matchups, const Figure& figure) {
  PairedTrials pairs;
  for (const Matchup& matchup : matchups) PairTrials(matchup, figure, pairs);
  PairedDifference difference;
  difference.duplicate_pairs = pairs.duplicates;
  difference.unequal_pairs = pairs.unequal;
  if (!pairs.by_seed.empty()) EstimateChange(pairs, figure, difference);
  difference.within_reference_error =
      !pairs.gaps.empty() && std::abs(SampleMomentsOf(pairs.gaps).mean) < 1;
  difference.verdict = VerdictOf(difference, pairs, figure);
  return difference;
}

}  // namespace rivio
