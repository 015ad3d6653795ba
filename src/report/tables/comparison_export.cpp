#include "report/tables/comparison_export.h"

#include <fmt/core.h>

#include <array>
#include <cmath>

#include "common/text/display.h"
#include "comparison/reference_notice.h"
#include "report/tables/verdict_tables.h"

namespace rivio {
namespace {

/// The rankings over several sequences, and then each sequence's.
std::vector<const Ranking*> RankingsOf(const Comparison& comparison) {
  std::vector<const Ranking*> rankings = PoolsOf(comparison);
  for (const Ranking& ranking : comparison.sequences) rankings.push_back(&ranking);
  return rankings;
}

std::string AllTables(const Comparison& comparison, std::string (*format)(const ReportTable&)) {
  std::string text = format(SequencesTable(comparison));
  for (const ReportTable& table : SweepTables(comparison.sweep)) text += format(table);
  for (const Ranking* ranking : RankingsOf(comparison)) {
    text += format(FiguresTable(*ranking));
    text += format(RpeTable(*ranking));
    text += format(VerdictTable(*ranking));
  }
  return text;
}

std::vector<std::string> TableNoticesOf(const Scoreboard& board) {
  std::vector<std::string> notices = NoticesOf(board);
  if (const auto offline = OfflineNotice(board)) notices.push_back(*offline);
  return notices;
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

std::string CsvNumber(double value) {
  return std::isfinite(value) ? fmt::format("{:.6g}", value) : "";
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

std::string VerdictsText(const Comparison& comparison) {
  std::string text;
  for (const ReportTable& table : VerdictTablesByPair(comparison)) text += TableText(table);
  for (const ReportTable& table : SweepTables(comparison.sweep)) text += TableText(table);
  return text.empty() ? text : text + VerdictLegend() + '\n';
}

std::string ComparisonText(const Scoreboard& board, const Comparison& comparison) {
  std::string text;
  for (const Ranking& ranking : comparison.sequences) text += TableText(FiguresTable(ranking));
  for (const Ranking* pool : PoolsOf(comparison)) text += TableText(FiguresTable(*pool));
  text += TableText(RpeTable(comparison.overall));
  text += TableText(FailuresTable(board)) + TableText(DoubtsTable(board));
  text += VerdictsText(comparison);
  for (const Statement& statement : VerdictStatements(comparison)) {
    text += PlainText(statement.Text()) + '\n';
  }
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
  return fmt::format("{}\n{}{}{}\n", text, AllTables(comparison, TableMarkdown),
                     TableMarkdown(FailuresTable(board)) + TableMarkdown(DoubtsTable(board)),
                     EscapeMarkdown(TablesLegend(comparison)));
}

std::string ComparisonLatex(const Scoreboard& board, const Comparison& comparison) {
  std::string text = fmt::format("% {}\n\n", TablesLegend(comparison));
  for (const std::string& notice : TableNoticesOf(board)) text += EscapeLatex(notice) + "\n\n";
  for (const Statement& scope : ScopeStatements(comparison))
    text += EscapeLatex(scope.Text()) + "\n\n";
  return text + AllTables(comparison, TableLatex);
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
