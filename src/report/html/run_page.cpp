#include "report/html/run_page.h"

#include <fmt/core.h>

#include <algorithm>

#include "common/lists.h"
#include "common/text/display.h"
#include "comparison/notices.h"
#include "report/charts/seed_charts.h"
#include "report/html/page.h"
#include "report/html/sequence_plots.h"
#include "report/tables/run_tables.h"
#include "report/tables/verdict_tables.h"

namespace rivio {
namespace {

/// A browser opens this much in about a second.
constexpr size_t kPageBudgetBytes = 13'500'000;
/// Even tables that fill a page leave this for plots.
constexpr size_t kLeastPlotBytes = 1'000'000;

std::vector<std::string> SequenceFacts(const SequenceRecord& sequence, const Scoreboard& board) {
  if (sequence.frames == 0) return {};
  const std::string& source = sequence.ground_truth_source;
  const std::string role =
      board.scoring.contains(kReferenceRule) ? "reference: " : "ground truth: ";
  return {fmt::format("{} data", Name(sequence.data)), sequence.cameras > 1 ? "stereo" : "mono",
          fmt::format("{} frames in {:.1f} s", sequence.frames, sequence.duration_s),
          source.empty() ? "no ground truth" : role + source};
}

std::vector<std::string> WarningsOf(const SequenceRecord& sequence, const RunList& runs) {
  std::vector<std::string> warnings = sequence.findings;
  AddAll(warnings, sequence.warnings);
  for (const RunRecord* run : runs) {
    for (const std::string& warning : run->warnings) AddOnce(warnings, warning);
  }
  return warnings;
}

/// The title is left to the heading above.
std::string RankingHtml(const Ranking& ranking) {
  ReportTable figures = FiguresTable(ranking);
  ReportTable verdicts = VerdictTable(ranking);
  if (!ranking.pool) figures.title.clear();
  verdicts.title = fmt::format("Change, with its 95% interval over {}",
                               ranking.sequence ? "seeds" : "sequences");
  return TableHtml(figures) + TableHtml(verdicts);
}

std::string SequenceHeadHtml(const SequenceRuns& sequence, const Scoreboard& board,
                             const Ranking& ranking) {
  std::string html;
  if (board.sequences.size() > 1)
    html = NoteHtml(JoinText(SequenceFacts(sequence.record(), board), "; ")) + RankingHtml(ranking);
  return html + WarningsHtml(WarningsOf(sequence.record(), sequence.runs));
}

std::string SequenceDetailsHtml(const SequenceRuns& sequence, const Ranking& ranking) {
  ReportTable rpe = RpeTable(ranking);
  rpe.title.clear();
  return DetailsHtml("RPE by length, in m and deg", TableHtml(rpe)) +
         DetailsHtml("Each run", TableHtml(RunsTable(sequence.runs))) +
         DetailsHtml("Consistency of each run, and the errors fitted to the ground truth",
                     TableHtml(ConsistencyTable(sequence.runs))) +
         DetailsHtml("Time by stage, in ms a frame",
                     TableHtml(StagesTable(sequence.runs, sequence.record().frames)));
}

/// The plots get the room that the tables leave, of which the page has `bytes` already.
std::string SequencesHtml(const RunReport& report, const Scoreboard& board,
                          const Comparison& comparison, size_t bytes) {
  std::vector<SequenceRuns> sequences;
  std::vector<Pane> panes;
  std::vector<std::string> details;
  for (const Ranking& ranking : comparison.sequences) {
    const std::string name = ranking.sequence.value_or("");
    const SequenceRuns& sequence = sequences.emplace_back(report, name);
    panes.push_back({name, SequenceHeadHtml(sequence, board, ranking)});
    details.push_back(SequenceDetailsHtml(sequence, ranking));
    bytes += panes.back().html.size() + details.back().size();
  }
  const SequencePlotsHtml plots = PlotSequences(
      sequences, board, kPageBudgetBytes - std::min(bytes, kPageBudgetBytes - kLeastPlotBytes));
  for (size_t i = 0; i < panes.size(); ++i) panes[i].html += plots.by_sequence[i] + details[i];
  return (plots.evidence.empty() ? ""
                                 : HeadingHtml("The evidence for each doubt") + plots.evidence) +
         (panes.size() > 1 ? HeadingHtml("Each sequence") : "") + SwitchHtml("Sequence", panes);
}

std::vector<std::string> ReportFacts(const RunReport& report, const Scoreboard& board) {
  std::vector<std::string> facts;
  if (board.sequences.size() == 1) {
    facts = SequenceFacts(SequenceRuns(report, board.sequences.front().name).record(), board);
  } else {
    std::map<DataKind, int> kinds;
    for (const SequenceRecord& sequence : report.sequences) ++kinds[sequence.data];
    for (const auto& [kind, count] : kinds)
      facts.push_back(fmt::format("{} {}", count, Name(kind)));
  }
  facts.push_back(CountOf(report.runs.size(), "run"));
  AddAll(facts, FactsOf(report.provenance));
  facts.push_back(report.timing.created_utc.substr(0, 10));
  return facts;
}

std::vector<std::string> ReportWarnings(const RunReport& report) {
  std::vector<std::string> warnings = report.warnings;
  if (!report.complete) warnings.emplace_back("The batch was stopped early, so runs are missing.");
  if (report.shard) {
    warnings.push_back(fmt::format("This is shard {} of {}; `rivio merge` joins them.",
                                   report.shard->index, report.shard->count));
  }
  if (std::ranges::any_of(report.runs, [](const RunRecord& run) {
        return run.initialisation && run.initialisation->method == "groundtruth";
      })) {
    warnings.emplace_back("The filters were started from the ground truth.");
  }
  return warnings;
}

}  // namespace

std::string RunPage(const RunReport& report, const Scoreboard& board,
                    const Comparison& comparison) {
  const bool single = board.sequences.size() == 1;
  std::string html = StatementsHtml(VerdictStatements(comparison));
  html += WarningsHtml(ReportWarnings(report));
  for (const ReportTable& table : SweepTables(comparison.sweep)) html += TableHtml(table);
  html += RankingHtml(comparison.overall);
  for (const Ranking& pool : comparison.other_pools) html += RankingHtml(pool);
  html += TableHtml(SequencesTable(comparison));
  html += NoteHtml(OfflineNotice(board).value_or(""));
  html += NoteHtml(TablesLegend(comparison)) + TableHtml(FailuresTable(board));
  html += TableHtml(DoubtsTable(board)) + TableHtml(BreaksTable(report));
  html += TableHtml(AdaptationsTable(report)) + TableHtml(MapsTable(report)) +
          TableHtml(SharesWithinTable(report)) + TableHtml(ProgramsTable(report));

  const std::string cumulative = ChartsHtml({CumulativeCharts(board, comparison.headline)});
  const std::string sequences =
      SequencesHtml(report, board, comparison, html.size() + cumulative.size());
  // Of one sequence, the paths say more than the spread of its errors.
  html += single ? sequences + cumulative : cumulative + sequences;
  html += SettingsHtml("Settings", report.settings) + SettingsHtml("Scoring rules", report.scoring);
  return PageHtml(
      single ? board.sequences.front().name : CountOf(board.sequences.size(), "sequence"),
      ReportFacts(report, board), html);
}

}  // namespace rivio
