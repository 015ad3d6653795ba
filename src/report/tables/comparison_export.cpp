#include "report/tables/comparison_export.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "common/text/display.h"
#include "comparison/notices.h"
#include "report/tables/result_grid.h"
#include "report/tables/verdict_tables.h"

namespace rivio {
namespace {

/// The rankings over several sequences, and then each sequence's.
std::vector<const Ranking*> RankingsOf(const Comparison& comparison) {
  std::vector<const Ranking*> rankings = PoolsOf(comparison);
  for (const Ranking& ranking : comparison.sequences) rankings.push_back(&ranking);
  return rankings;
}

std::vector<ReportTable> AllTables(const Comparison& comparison) {
  std::vector<ReportTable> tables = SweepTables(comparison.sweep);
  tables.insert(tables.begin(), SequencesTable(comparison));
  for (const Ranking* ranking : RankingsOf(comparison))
    tables.insert(tables.end(),
                  {FiguresTable(*ranking), RpeTable(*ranking), VerdictTable(*ranking)});
  return tables;
}

std::string CorrectionsOf(const Scoreboard& board, const Ranking& ranking, const Method& method) {
  std::set<std::string> all;
  for (const ScoreEntry& entry : board.entries) {
    if (entry.method != method || ranking.sequence.value_or(entry.sequence) != entry.sequence)
      continue;
    if (ranking.pool && board.FindSequence(entry.sequence)->data != ranking.pool) continue;
    for (const auto& changes :
         {board.FindSequence(entry.sequence)->reference_corrections, entry.conventions}) {
      for (const auto& [what, used] : changes)
        all.insert(ranking.sequence ? fmt::format("{}: {}", what, used) : what);
    }
  }
  return JoinText(std::vector(all.begin(), all.end()), "; ");
}

std::string ScopeOf(const Ranking& ranking) {
  if (ranking.sequence) return "sequence";
  return ranking.pool ? "all " + std::string(Name(*ranking.pool)) : "all";
}

std::string CsvDifference(const Standing& standing, const Figure& figure) {
  if (!standing.against || !standing.differences.contains(figure)) return ",,,,,";
  const PairedDifference& difference = standing.differences.at(figure);
  const ChangeInterval interval = difference.interval.value_or(ChangeInterval{NAN, NAN});
  return fmt::format("{},{},{},{},{},{}", EscapeCsv(standing.against->Label()), difference.pairs,
                     CsvNumber(difference.change.value_or(NAN)), CsvNumber(interval.low),
                     CsvNumber(interval.high), Name(difference.verdict));
}

}  // namespace

std::vector<std::string> TableNoticesOf(const Scoreboard& board) {
  std::vector<std::string> notices = NoticesOf(board);
  if (const auto offline = OfflineNotice(board)) notices.push_back(*offline);
  return notices;
}

std::string VerdictsText(const Comparison& comparison) {
  std::vector<Ranking> pools = comparison.other_pools;
  pools.insert(pools.begin(), comparison.overall);
  std::string text;
  for (Ranking& pool : pools) {
    // The sweep's own tables judge its variants.
    for (Standing& standing : pool.standings) {
      if (standing.is_of_variants() && !comparison.sweep.filters.empty()) standing.against.reset();
    }
    text += TableText(VerdictTable(pool));
  }
  for (const ReportTable& table : SweepTables(comparison.sweep)) text += TableText(table);
  return text.empty() ? text : text + VerdictLegend() + '\n';
}

std::string ComparisonText(const Scoreboard& board, const Comparison& comparison) {
  const bool is_single = comparison.sequences.size() == 1;
  const auto is_scored = [&comparison](const Ranking& ranking) {
    return std::ranges::any_of(ranking.standings, [&comparison](const Standing& each) {
      return each.figures.contains(comparison.headline);
    });
  };
  std::string text;
  bool has_star = false;
  const auto add = [&](const ReportTable& table) {
    text += TableText(table);
    for (const CellRow& row : table.rows)
      has_star |= std::ranges::count(row, Tone::kBest, &TableCell::tone) > 0;
  };
  if (std::ranges::any_of(comparison.sequences, is_scored)) add(SequencesTable(comparison));
  // That table says nothing of a sequence without a position error.
  for (const Ranking& ranking : comparison.sequences) {
    if (!is_single && is_scored(ranking)) continue;
    add(FiguresTable(ranking));
    add(RpeTable(ranking));
  }
  text += TableText(FailuresTable(board)) + TableText(DoubtsTable(board));
  text += VerdictsText(comparison);
  for (const Statement& statement : VerdictStatements(comparison)) {
    text += PlainText(statement.Text()) + '\n';
  }
  if (has_star) text += "A star marks a method that a verdict finds better than every other.\n";
  if (const auto notice = OfflineNotice(board)) text += *notice + '\n';
  return text;
}

std::string ComparisonMarkdown(const Scoreboard& board, const Comparison& comparison) {
  std::string text = "## Filter comparison\n\n";
  for (const std::string& notice : TableNoticesOf(board)) text += EscapeMarkdown(notice) + "\n\n";
  for (const Statement& statement : VerdictStatements(comparison)) {
    text += fmt::format("- **{}** {}\n", EscapeMarkdown(statement.claim),
                        EscapeMarkdown(statement.evidence));
  }
  text += '\n';
  for (const ReportTable& table : AllTables(comparison)) text += TableMarkdown(table);
  return fmt::format("{}{}{}\n", text,
                     TableMarkdown(FailuresTable(board)) + TableMarkdown(DoubtsTable(board)),
                     EscapeMarkdown(TablesLegend(comparison)));
}

std::string ComparisonLatex(const Scoreboard& board, const Comparison& comparison) {
  std::string text = fmt::format("% {}\n\n", TablesLegend(comparison));
  for (const std::string& notice : TableNoticesOf(board)) text += ParagraphLatex(notice) + '\n';
  for (const Statement& scope : ScopeStatements(comparison))
    text += ParagraphLatex(scope.Text()) + '\n';
  return text + TablesLatex(AllTables(comparison), "");
}

std::string ComparisonCsv(const Scoreboard& board, const Comparison& comparison) {
  constexpr std::array kCausal = {"", "true", "false"};
  std::string text =
      "scope,sequence,variant,filter,runs,failed,figure,median,min,max,"
      "against,pairs,change,change_low,change_high,verdict,doubtful,partial,causal,scored_share,"
      "corrections\n";
  for (const Ranking* ranking : RankingsOf(comparison)) {
    for (const Standing& standing : ranking->standings) {
      const std::string start =
          fmt::format("{},{},{},{},{},{}", ScopeOf(*ranking),
                      EscapeCsv(ranking->sequence.value_or("")), EscapeCsv(standing.method.variant),
                      EscapeCsv(standing.method.filter), standing.runs, standing.failed);
      for (const auto& [figure, spread] : standing.figures) {
        text += fmt::format("{},{},{},{},{},{},{},{},{},{},{}\n", start, figure.Key(),
                            CsvNumber(spread.median), CsvNumber(spread.min), CsvNumber(spread.max),
                            CsvDifference(standing, figure), standing.doubtful, standing.partial,
                            kCausal.at(static_cast<size_t>(standing.method.causality)),
                            CsvNumber(standing.scored_share.value_or(NAN)),
                            EscapeCsv(CorrectionsOf(board, *ranking, standing.method)));
      }
    }
  }
  return text;
}

}  // namespace rivio
