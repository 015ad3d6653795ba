#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cctype>
#include <cmath>

#include "common/lists.h"
#include "common/text/display.h"
#include "common/text/numbers.h"
#include "report/tables/verdict_tables.h"

namespace rivio {
namespace {

/// As in "position APE".
std::string NounOf(const Figure& figure) {
  std::string noun = figure.Label();
  noun[0] = static_cast<char>(std::tolower(noun[0]));
  return noun.substr(0, noun.find(" ("));
}

std::string MarkedLabelOf(const Standing& standing) {
  return JoinText(std::array{standing.method.Label(), MarksOf(standing)}, " ");
}

std::string DescribeChange(const Figure& figure, const PairedDifference& difference,
                           double change) {
  const std::string start =
      fmt::format("Its {} differs by {}", NounOf(figure), FormatChangeOf(figure, change));
  if (!difference.interval) {
    return start + (difference.duplicate_pairs > 0
                        ? ". All seeds gave the same runs, as they do with --tracks, and one pair "
                          "cannot show the spread."
                        : " on one pair of runs, which cannot show the spread. A verdict takes "
                          "several runs that differ, or several sequences.");
  }
  const auto range = [&figure](const ChangeInterval& each) { return FormatInterval(figure, each); };
  if (!difference.over_sequences) {
    return fmt::format("{} (95% interval {}, over {}, for this recording only).", start,
                       range(*difference.interval),
                       difference.paired ? CountOf(difference.pairs, "seed") : "the runs of both");
  }
  std::string text = fmt::format(
      "{}, and is lower on {} and higher on {} (95% interval {}, over {}, for other recordings "
      "like these).",
      start, difference.sequences_better, difference.sequences_worse, range(*difference.interval),
      CountOf(difference.pairs, "sequence"));
  if (difference.seed_interval) {
    text += fmt::format(" For just these recordings, over {}, it is {}.",
                        difference.paired ? CountOf(difference.seeds, "seed") : "their runs",
                        range(*difference.seed_interval));
  }
  return text;
}

std::string EvidenceOf(const Figure& figure, const PairedDifference& difference) {
  if (!difference.change) return "Only one of the two finished.";
  std::string text = DescribeChange(figure, difference, *difference.change);
  if (difference.within_reference_error)
    text += " That is less than the smoother's own expected error, so it cannot tell them apart.";
  if (difference.unequal_pairs > 0) {
    text += fmt::format(" That leaves out {} that cover different parts of a recording.",
                        CountOf(difference.unequal_pairs, "pair"));
  }
  if (difference.unread_sequences > 0) {
    text += fmt::format(" That leaves out {} whose trajectory is missing or could not be read.",
                        CountOf(difference.unread_sequences, "sequence"));
  }
  return text;
}

/// Goes into the very sentence, which is what people quote.
std::string UnfairnessOf(const Method& one, const Method& other) {
  const bool is_first = one.causality == Causality::kOffline;
  if (is_first == (other.causality == Causality::kOffline)) return {};
  return fmt::format(", but {} ran offline and is no fair rival for an online system",
                     is_first ? one.filter : other.filter);
}

std::string ScopeOfPool(const Ranking& ranking) {
  return ranking.pool ? fmt::format("On {} data, ", Name(*ranking.pool)) : "";
}

Statement StatementOf(const Ranking& ranking, const Standing& standing, const Figure& figure) {
  const Standing& rival =
      *std::ranges::find(ranking.standings, standing.against, &Standing::method);
  const PairedDifference& difference = standing.differences.at(figure);
  const std::string own = ScopeOfPool(ranking) + MarkedLabelOf(standing);
  if (!difference.change && difference.verdict == Verdict::kUndecided) {
    return {fmt::format("{} cannot be compared with {}.", own, MarkedLabelOf(rival)),
            difference.unequal_pairs > 0
                ? "They cover different parts of the recording. --start and --duration can cut "
                  "both to a part that they share."
                : "A trajectory is missing or could not be read."};
  }
  const std::array<std::string, 4> relations = {
      "is undecided against", "is better than", "is worse than",
      fmt::format("is equivalent, within {:g}%, to", 100 * Tolerances().Of(figure))};
  const auto verdict = static_cast<size_t>(difference.verdict);
  return {fmt::format("{} {} {}{}.", own, relations.at(verdict), MarkedLabelOf(rival),
                      UnfairnessOf(standing.method, rival.method)),
          EvidenceOf(figure, difference), ToneOf(difference.verdict)};
}

/// A few sequences say little of other recordings, even where each one is decided. So where all
/// have the same verdict, the claim begins with that.
void ClaimWhatEachSequenceShows(const Comparison& comparison, const Ranking& pool,
                                const Standing& standing, Statement& statement) {
  const Figure& figure = comparison.headline;
  const PairedDifference& overall = standing.differences.at(figure);
  if (!standing.against || !overall.over_sequences || overall.verdict != Verdict::kUndecided)
    return;
  std::vector<Verdict> verdicts;
  for (const Ranking& ranking : comparison.sequences) {
    const auto own = std::ranges::find(ranking.standings, standing.method, &Standing::method);
    if ((pool.pool && ranking.data != pool.pool) || own == ranking.standings.end()) continue;
    if (own->against == standing.against && own->differences.contains(figure))
      verdicts.push_back(own->differences.at(figure).verdict);
  }
  for (const Verdict verdict : {Verdict::kBetter, Verdict::kWorse}) {
    if (verdicts.size() < 2 || std::ranges::count(verdicts, verdict) != std::ssize(verdicts))
      continue;
    const Standing& rival =
        *std::ranges::find(pool.standings, *standing.against, &Standing::method);
    statement = {fmt::format("{}{} is {} than {} on each of the {} sequences{}.", ScopeOfPool(pool),
                             MarkedLabelOf(standing), Name(verdict), MarkedLabelOf(rival),
                             verdicts.size(), UnfairnessOf(standing.method, rival.method)),
                 "They do not decide it for other recordings. " + statement.evidence,
                 verdict == Verdict::kBetter ? Tone::kGood : Tone::kBad};
  }
}

void AddVerdicts(const Comparison& comparison, const Ranking& ranking,
                 std::vector<Statement>& statements) {
  for (const Standing& standing : ranking.standings) {
    if (!standing.against || !standing.differences.contains(comparison.headline)) continue;
    if (standing.is_of_variants() && !comparison.sweep.filters.empty()) continue;
    statements.push_back(StatementOf(ranking, standing, comparison.headline));
    ClaimWhatEachSequenceShows(comparison, ranking, standing, statements.back());
  }
}

std::optional<Statement> LeaderStatement(const Ranking& ranking, const Figure& figure) {
  for (const Standing& standing : ranking.standings) {
    if (!standing.figures.contains(figure)) continue;
    const double median = standing.figures.at(figure).median;
    const bool alone = ranking.standings.size() == 1;
    if (std::isinf(median) || !(alone || Leads(ranking, standing, figure))) continue;
    return Statement{
        fmt::format("{} has {} {}{} {} m{}.", MarkedLabelOf(standing), alone ? "a" : "the lowest",
                    NounOf(figure), alone ? " of" : ",", FormatFigure(median),
                    ranking.pool ? fmt::format(" on {} data", Name(*ranking.pool)) : ""),
        alone ? "" : "A rank alone does not show that a lead is beyond chance."};
  }
  return std::nullopt;
}

}  // namespace

std::vector<Statement> ScopeStatements(const Comparison& comparison) {
  std::vector<Statement> statements;
  for (const auto& [sequence, share] : comparison.short_references) {
    statements.push_back(
        {fmt::format("The scores span only {:.2g}% of {}.", 100 * share, sequence),
         share < kLeastPooledShare ? "They say nothing of the whole, and enter no mean." : ""});
  }
  std::map<std::vector<std::string>, std::vector<double>> lengths_by_scope;
  for (const auto& [figure, scope] : comparison.overall.partial_scopes) {
    if (figure.measure == Measure::kRpeTranslation && scope.size() < comparison.scored_sequences)
      lengths_by_scope[scope].push_back(figure.length);
  }
  for (const auto& [scope, lengths_m] : lengths_by_scope) {
    statements.push_back(
        {fmt::format("The pooled RPE over {} m rests on {} of {} sequences.",
                     JoinNumbers(lengths_m, ", "), scope.size(), comparison.pooled_sequences),
         fmt::format("Those are {}.", fmt::join(scope, ", "))});
  }
  return statements;
}

std::vector<Statement> VerdictStatements(const Comparison& comparison) {
  std::vector<Statement> statements = SweepStatements(comparison.sweep);
  const std::optional<Statement> leader = LeaderStatement(comparison.overall, comparison.headline);
  // The lowest of a sweep is mostly the luckiest.
  if (leader && comparison.overall.standings.size() != 2 && statements.empty())
    statements.push_back(*leader);
  AddVerdicts(comparison, comparison.overall, statements);
  for (const Ranking& pool : comparison.other_pools) AddVerdicts(comparison, pool, statements);
  int runs = 0;
  int failed = 0;
  int doubtful = 0;
  for (const Ranking& ranking : comparison.sequences) {
    for (const Standing& standing : ranking.standings) {
      runs += standing.runs;
      failed += standing.failed;
      doubtful += standing.doubtful;
    }
  }
  if (statements.empty() && failed == 0) {
    // The smoother inherits the doubts of a filter, and would then be refused.
    const bool is_scored = std::ranges::any_of(comparison.sequences, [](const Ranking& each) {
      return !each.standings.empty() && each.standings.front().scored_share;
    });
    const char* need = is_scored      ? "The ground truth gives no position APE."
                       : doubtful > 0 ? "It takes runs with ground truth."
                                      : "It takes runs with ground truth, or --reference smoother.";
    statements.push_back({"There is no verdict.", runs == 0 ? "The report holds no runs." : need});
  }
  if (comparison.scored_sequences > 0 &&
      comparison.scored_sequences < comparison.pooled_sequences) {
    statements.push_back({fmt::format("The mean errors cover {} of {} sequences.",
                                      comparison.scored_sequences, comparison.pooled_sequences),
                          "The rest could not be read, or have too little ground truth."});
  }
  AddAll(statements, ScopeStatements(comparison));
  if (failed > 0) {
    statements.push_back(
        {fmt::format("{} of {} failed.", failed, CountOf(runs, "run")), "", Tone::kBad});
  }
  if (doubtful > 0) {
    statements.push_back({fmt::format("{} of {} {} doubtful.", doubtful, CountOf(runs, "run"),
                                      doubtful == 1 ? "is" : "are"),
                          "Read the reasons before you use the trajectories.", Tone::kBad});
  }
  return statements;
}

}  // namespace rivio
