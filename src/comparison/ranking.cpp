#include "comparison/ranking.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "common/distributions.h"
#include "comparison/inference.h"

namespace rivio {
namespace {

constexpr double kFailedValue = std::numeric_limits<double>::infinity();

/// A smaller change is no difference, however repeatable.
constexpr double kSmallestClearChange = 0.01;

bool NeedsFinishedRun(const Figure& figure) {
  return figure.aspect() == Aspect::kAccuracy || figure.aspect() == Aspect::kConsistency;
}

std::optional<SeedSpread> SpreadOf(const ScoreEntry& entry, const Figure& figure) {
  std::vector<double> values;
  for (const Trial& trial : entry.trials) {
    if (trial.values.contains(figure)) values.push_back(trial.values.at(figure));
  }
  std::ranges::sort(values);
  // NOLINTNEXTLINE(bugprone-narrowing-conversions): clang-tidy 14 takes infinity to be narrowed.
  const double max = values.empty() ? kFailedValue : values.back();
  // Where the runs that finished lack the figure, the failed ones would have lacked it too.
  if (NeedsFinishedRun(figure) &&
      (!values.empty() || entry.Failures() == std::ssize(entry.trials))) {
    values.insert(values.end(), entry.Failures(), kFailedValue);
  }
  if (values.empty()) return std::nullopt;
  const double median = 0.5 * (values[(values.size() - 1) / 2] + values[values.size() / 2]);
  return SeedSpread{median, values.front(), max};
}

/// A method's entry and its rival's, on one sequence.
using Matchup = std::pair<const ScoreEntry*, const ScoreEntry*>;

struct PairedTrials {
  std::map<std::string, std::vector<double>> by_seed;  ///< Differences in log error.
  std::map<std::string, std::vector<double>> by_sequence;
  int count = 0;
  int extra_failures = 0;  ///< The method's, less its rival's.
  bool one_sided = false;  ///< One side is a single trajectory, paired with each seed of the other.
};

void PairTrials(const Matchup& matchup, const Figure& figure, PairedTrials& pairs) {
  const auto& [entry, rival] = matchup;
  const bool external = entry->external || rival->external;
  pairs.one_sided |= external;
  for (const Trial& a : entry->trials) {
    for (const Trial& b : rival->trials) {
      if (a.seed != b.seed && !external) continue;
      ++pairs.count;
      pairs.extra_failures += static_cast<int>(a.failed()) - static_cast<int>(b.failed());
      if (!a.values.contains(figure) || !b.values.contains(figure)) continue;
      const double difference =
          LogError(figure, a.values.at(figure)) - LogError(figure, b.values.at(figure));
      pairs.by_seed[a.seed.empty() ? b.seed : a.seed].push_back(difference);
      pairs.by_sequence[entry->sequence].push_back(difference);
    }
  }
}

Verdict VerdictOf(const PairedDifference& difference, const PairedTrials& pairs,
                  const Figure& figure) {
  const int extra_failures = NeedsFinishedRun(figure) ? pairs.extra_failures : 0;
  if (extra_failures != 0 && 2 * std::abs(extra_failures) >= pairs.count) {
    return extra_failures > 0 ? Verdict::kWorse : Verdict::kBetter;
  }
  if (difference.interval && std::abs(difference.change.value_or(0)) >= kSmallestClearChange) {
    // Winning only where it finished does not make the side that fails more the better.
    if (difference.interval->high < 0 && extra_failures <= 0) return Verdict::kBetter;
    if (difference.interval->low > 0 && extra_failures >= 0) return Verdict::kWorse;
  }
  return Verdict::kNoClearDifference;
}

PairedDifference DifferenceOf(const std::vector<Matchup>& matchups, const Figure& figure) {
  PairedTrials pairs;
  for (const Matchup& matchup : matchups) PairTrials(matchup, figure, pairs);

  PairedDifference difference;
  difference.over_sequences =
      pairs.by_sequence.size() > 1 && (pairs.by_seed.size() < 2 || pairs.one_sided);
  std::vector<double> means;
  for (const auto& [name, group] : difference.over_sequences ? pairs.by_sequence : pairs.by_seed) {
    means.push_back(SampleMomentsOf(group).mean);
  }
  difference.pairs = static_cast<int>(means.size());
  if (!means.empty()) {
    const SampleMoments moments = SampleMomentsOf(means);
    difference.change = ChangeOf(figure, moments.mean);
    if (means.size() > 1) {
      // A single trajectory is one draw itself, so its own spread is taken to be like ours.
      const double draws = pairs.one_sided && !difference.over_sequences ? 1 : 0;
      const double variance = moments.sum_of_squares / (moments.count - 1);
      const double margin = StudentQuantile(moments.count - 1, 0.025) *
                            std::sqrt(variance * (draws + 1 / moments.count));
      difference.interval = {ChangeOf(figure, moments.mean - margin),
                             ChangeOf(figure, moments.mean + margin)};
    }
  }
  difference.verdict = VerdictOf(difference, pairs, figure);
  return difference;
}

/// The first filter of its variant; for that filter, and for other systems, the first of all.
std::optional<Method> RivalOf(const Method& method, const std::vector<Method>& methods) {
  if (method == methods.front()) return std::nullopt;
  const Method& first = *std::ranges::find(methods, method.variant, &Method::variant);
  return first == method || method.variant.empty() ? methods.front() : first;
}

/// The spread over sequences is from the mean of their best runs to the mean of their worst.
std::optional<SeedSpread> MeanSpreadOf(const std::vector<const ScoreEntry*>& entries,
                                       const Figure& figure) {
  std::vector<double> medians;
  std::vector<double> minima;
  std::vector<double> maxima;
  for (const ScoreEntry* entry : entries) {
    const std::optional<SeedSpread> spread =
        entry != nullptr ? SpreadOf(*entry, figure) : std::nullopt;
    if (!spread) return std::nullopt;
    medians.push_back(spread->median);
    minima.push_back(spread->min);
    maxima.push_back(spread->max);
  }
  return SeedSpread{TypicalValue(figure, medians), TypicalValue(figure, minima),
                    TypicalValue(figure, maxima)};
}

/// Whether it could have been scored, but no filter came through it.
bool DefeatedAll(const Scoreboard& board, const std::string& sequence) {
  bool tried = false;
  for (const ScoreEntry& entry : board.entries) {
    if (entry.sequence != sequence) continue;
    for (const Trial& trial : entry.trials) {
      if (!trial.failed()) return false;
      tried |= trial.status != RunStatus::kError;
    }
  }
  return tried && !board.FindSequence(sequence)->fingerprints.ground_truth.empty();
}

/// For each figure, the sequences on which a run has it, or would have had but for failing. So one
/// that could not be read, or has no ground truth, does not void the means of the others.
using FigureScopes = std::map<Figure, std::vector<std::string>>;

FigureScopes ScopesOf(const Scoreboard& board, const std::vector<std::string>& sequences) {
  FigureScopes scopes;
  for (const std::string& sequence : sequences) {
    std::set<Figure> figures;
    for (const ScoreEntry& entry : board.entries) {
      if (entry.sequence == sequence) figures.merge(entry.Figures());
    }
    for (const Figure& figure : figures) scopes[figure].push_back(sequence);
  }
  // An RPE length that suits only some of the paths has no mean over all.
  size_t with_rpe = 0;
  for (const auto& [figure, scope] : scopes) {
    if (figure.length > 0) with_rpe = std::max(with_rpe, scope.size());
  }
  std::erase_if(scopes, [with_rpe](const auto& item) {
    return item.first.length > 0 && item.second.size() < with_rpe;
  });
  for (const std::string& sequence : sequences) {
    if (!DefeatedAll(board, sequence)) continue;
    for (auto& [figure, scope] : scopes) {
      if (NeedsFinishedRun(figure)) scope.push_back(sequence);
    }
  }
  return scopes;
}

void AddFigure(const Scoreboard& board, const Figure& figure,
               const std::vector<std::string>& sequences, Standing& standing) {
  std::vector<const ScoreEntry*> entries;
  std::vector<Matchup> matchups;
  for (const std::string& sequence : sequences) {
    entries.push_back(board.Find(sequence, standing.method));
    const ScoreEntry* rival = standing.against ? board.Find(sequence, *standing.against) : nullptr;
    if (entries.back() != nullptr && rival != nullptr) matchups.emplace_back(entries.back(), rival);
  }
  if (const auto spread = MeanSpreadOf(entries, figure)) standing.figures[figure] = *spread;
  const PairedDifference difference = DifferenceOf(matchups, figure);
  if (difference.change || difference.verdict != Verdict::kNoClearDifference) {
    standing.differences[figure] = difference;
  }
}

std::vector<Standing> StandingsOn(const Scoreboard& board,
                                  const std::vector<std::string>& sequences) {
  std::vector<Standing> standings;
  std::vector<Method> present;
  for (const Method& method : board.Methods()) {
    Standing standing;
    standing.method = method;
    for (const std::string& sequence : sequences) {
      if (const ScoreEntry* entry = board.Find(sequence, method)) {
        standing.runs += static_cast<int>(entry->trials.size());
        standing.failed += entry->Failures();
      }
    }
    if (standing.runs == 0) continue;
    present.push_back(method);
    standing.against = RivalOf(method, present);
    standings.push_back(std::move(standing));
  }
  for (const auto& [figure, scope] : ScopesOf(board, sequences)) {
    for (Standing& standing : standings) AddFigure(board, figure, scope, standing);
  }
  return standings;
}

}  // namespace

Comparison CompareMethods(const Scoreboard& board) {
  Comparison comparison;
  comparison.headline = board.headline;
  std::vector<std::string> names;
  for (const ScoredSequence& sequence : board.sequences) {
    names.push_back(sequence.name);
    comparison.sequences.push_back({sequence.name, StandingsOn(board, {sequence.name})});
  }
  comparison.scored_sequences = ScopesOf(board, names)[board.headline].size();
  comparison.overall = names.size() == 1 ? comparison.sequences.front()
                                         : Ranking{std::nullopt, StandingsOn(board, names)};
  return comparison;
}

}  // namespace rivio
