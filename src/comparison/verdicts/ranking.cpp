#include "comparison/verdicts/ranking.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "common/lists.h"
#include "common/statistics.h"
#include "comparison/statistics/inference.h"

namespace rivio {
namespace {

constexpr double kFailedValue = std::numeric_limits<double>::infinity();

std::optional<SeedSpread> SpreadOf(const ScoreEntry& entry, const Figure& figure) {
  std::vector<double> values = entry.Values(figure);
  // Where the runs that finished lack the figure, the failed ones would have lacked it too.
  const bool counts_failures = NeedsFinishedRun(figure) && (!values.empty() || entry.AllFailed());
  return SpreadOfRuns(std::move(values), counts_failures ? entry.Failures() : 0);
}

/// The first filter of its variant. For that filter, and for other systems, the first filter with
/// the defaults.
std::optional<Method> RivalOf(const Method& method, const std::vector<Method>& methods,
                              const Scoreboard& board) {
  const auto first_of = [&methods](const std::string& variant) {
    const auto found = std::ranges::find(methods, variant, &Method::variant);
    return found == methods.end() ? methods.front() : *found;
  };
  const auto defaults = std::ranges::find(board.variants, true, &Variant::is_default);
  const Method standard =
      defaults == board.variants.end() ? methods.front() : first_of(defaults->name);
  if (method == standard) return std::nullopt;
  const Method first = first_of(method.variant);
  return first == method || method.variant.empty() ? standard : first;
}

/// The spread over sequences is from the mean of their best runs to the mean of their worst.
std::optional<SeedSpread> MeanSpreadOf(const std::vector<const ScoreEntry*>& entries,
                                       const Figure& figure) {
  std::vector<SeedSpread> spreads;
  for (const ScoreEntry* entry : entries) {
    const std::optional<SeedSpread> spread =
        entry != nullptr ? SpreadOf(*entry, figure) : std::nullopt;
    if (!spread) return std::nullopt;
    if (entries.size() == 1) return spread;
    spreads.push_back(*spread);
  }
  const auto typical = [&](double SeedSpread::*part) {
    return TypicalValue(figure, Mapped(spreads, part));
  };
  return SeedSpread{typical(&SeedSpread::median), typical(&SeedSpread::min),
                    typical(&SeedSpread::max), typical(&SeedSpread::mean)};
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
    const bool is_fragment =
        sequences.size() > 1 && board.FindSequence(sequence)->scored_share < kLeastPooledShare;
    for (const Figure& figure : figures) {
      if (!is_fragment || !NeedsFinishedRun(figure)) scopes[figure].push_back(sequence);
    }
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

PairedDifference DifferenceOn(const Scoreboard& board, const Figure& figure,
                              const std::vector<std::string>& sequences, const Method& method,
                              const Method& rival) {
  std::vector<Matchup> matchups;
  for (const std::string& sequence : sequences) {
    const Matchup matchup = {board.Find(sequence, method), board.Find(sequence, rival)};
    if (matchup.first != nullptr && matchup.second != nullptr) matchups.push_back(matchup);
  }
  const int comparisons =
      method.filter == rival.filter ? std::max(1, static_cast<int>(board.variants.size()) - 1) : 1;
  return DifferenceOf(matchups, figure, comparisons);
}

/// Only the method with the best median is tried.
void AddWinner(const Scoreboard& board, const Figure& figure,
               const std::vector<std::string>& sequences, std::vector<Standing>& standings) {
  std::vector<Standing*> ranked;
  for (Standing& standing : standings) {
    if (!standing.partial && standing.figures.contains(figure)) ranked.push_back(&standing);
  }
  if (ranked.size() < 2 || !NeedsFinishedRun(figure)) return;
  Standing& leader = *std::ranges::min(ranked, {}, [&figure](const Standing* each) {
    return LogError(figure, each->figures.at(figure).median);
  });
  if (leader.doubtful + leader.failed == leader.runs ||
      std::isinf(leader.figures.at(figure).median))
    return;
  const auto is_beaten = [&](const Standing* rival) {
    return rival == &leader ||
           DifferenceOn(board, figure, sequences, leader.method, rival->method).verdict ==
               Verdict::kBetter;
  };
  if (std::ranges::all_of(ranked, is_beaten)) leader.wins.insert(figure);
}

void AddFigure(const Scoreboard& board, const Figure& figure,
               const std::vector<std::string>& sequences, Standing& standing) {
  const std::vector<const ScoreEntry*> entries =
      Mapped(sequences,
             [&](const std::string& sequence) { return board.Find(sequence, standing.method); });
  if (const auto spread = MeanSpreadOf(entries, figure)) standing.figures[figure] = *spread;
  if (!standing.against) return;
  const PairedDifference difference =
      DifferenceOn(board, figure, sequences, standing.method, *standing.against);
  if (difference.change || difference.unequal_pairs > 0 || difference.unread_sequences > 0 ||
      difference.verdict != Verdict::kUndecided) {
    standing.differences[figure] = difference;
  }
}

std::optional<double> ScoredShareOf(const ScoreEntry& entry, const Figure& headline) {
  return entry.MedianOf([&](const Trial& trial) {
    return trial.values.contains(headline) ? std::optional(trial.ground.share) : std::nullopt;
  });
}

std::optional<double> TimeOfLargestError(const ScoreEntry& entry) {
  const auto worst = std::ranges::max_element(entry.trials, {}, [](const Trial& trial) {
    const auto found = trial.values.find({Measure::kLargestError});
    return found == trial.values.end() ? -1 : found->second;
  });
  return worst == entry.trials.end() ? std::nullopt : worst->largest_error_after_s;
}

bool IsPartial(const ScoreEntry& entry, const Scoreboard& board) {
  const std::optional<double> share = ScoredShareOf(entry, board.headline);
  if (!share) return false;
  double largest = 0;
  for (const ScoreEntry& other : board.entries) {
    if (other.sequence != entry.sequence) continue;
    largest = std::max(largest, ScoredShareOf(other, board.headline).value_or(0));
  }
  return IsPartialBeside(*share, largest);
}

std::vector<Standing> StandingsOn(const Scoreboard& board,
                                  const std::vector<std::string>& sequences) {
  std::vector<Standing> standings;
  for (const Method& method : board.Methods()) {
    Standing standing;
    standing.method = method;
    for (const std::string& sequence : sequences) {
      if (const ScoreEntry* entry = board.Find(sequence, method)) {
        standing.runs += static_cast<int>(entry->trials.size());
        standing.failed += entry->Failures();
        standing.doubtful += entry->DoubtfulRuns();
        standing.partial |= IsPartial(*entry, board);
        if (sequences.size() > 1) continue;
        standing.expected_error_m = entry->MedianOf(&Trial::expected_error_m);
        standing.largest_error_after_s = TimeOfLargestError(*entry);
        standing.scored_share =
            entry->MedianOf([](const Trial& trial) { return trial.ground.recording_share; });
      }
    }
    if (standing.runs == 0) continue;
    standings.push_back(std::move(standing));
  }
  const std::vector<Method> present = Mapped(standings, &Standing::method);
  for (Standing& standing : standings) standing.against = RivalOf(standing.method, present, board);
  for (const auto& [figure, scope] : ScopesOf(board, sequences)) {
    for (Standing& standing : standings) AddFigure(board, figure, scope, standing);
    AddWinner(board, figure, scope, standings);
  }
  return standings;
}

}  // namespace

std::optional<SeedSpread> SpreadOfRuns(std::vector<double> values, int failed) {
  if (values.empty() && failed == 0) return std::nullopt;
  SeedSpread spread = {kFailedValue, kFailedValue, kFailedValue, kFailedValue};
  if (values.empty()) return spread;
  const SampleMoments moments = SampleMomentsOf(values);
  values.insert(values.end(), failed, kFailedValue);
  spread = {0.5 * (Quantile(values, 0.5) + Median(values)), moments.min, moments.max, moments.mean};
  if (moments.min < moments.max)
    spread.deviation = std::sqrt(moments.sum_of_squares / (moments.count - 1));
  return spread;
}

std::vector<const Ranking*> PoolsOf(const Comparison& comparison) {
  std::vector<const Ranking*> pools;
  if (comparison.pooled_sequences > 1) pools.push_back(&comparison.overall);
  for (const Ranking& pool : comparison.other_pools) {
    if (!pool.sequence) pools.push_back(&pool);
  }
  return pools;
}

Comparison CompareMethods(const Scoreboard& board) {
  constexpr double kShortShare = 0.75;
  Comparison comparison;
  comparison.headline = board.headline;
  for (const ScoredSequence& sequence : board.sequences) {
    if (sequence.scored_share < kShortShare)
      comparison.short_references[sequence.name] = sequence.scored_share;
    comparison.sequences.push_back({sequence.name, StandingsOn(board, {sequence.name})});
    comparison.sequences.back().data = sequence.data;
  }
  const auto pools = board.Pools();
  for (const auto& [kind, names] : pools) {
    Ranking ranking = names.size() == 1 ? *std::ranges::find(comparison.sequences, names.front(),
                                                             &Ranking::sequence)
                                        : Ranking{std::nullopt, StandingsOn(board, names)};
    if (pools.size() > 1) ranking.pool = kind;
    FigureScopes scopes = ScopesOf(board, names);
    for (const auto& [figure, scope] : scopes) {
      if (scope.size() < names.size()) ranking.partial_scopes[figure] = scope;
    }
    if (kind != pools.front().first) {
      comparison.other_pools.push_back(std::move(ranking));
      continue;
    }
    comparison.overall = std::move(ranking);
    comparison.pooled_sequences = names.size();
    comparison.scored_sequences = scopes[board.headline].size();
  }
  comparison.sweep = JudgeSweep(board);
  return comparison;
}

}  // namespace rivio
