#include "report/html/run_page.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <iterator>

#include "common/text/display.h"
#include "comparison/reference_notice.h"
#include "comparison/statistics/inference.h"
#include "report/html/run_charts.h"
#include "report/tables/run_tables.h"
#include "report/tables/verdict_tables.h"

namespace rivio {
namespace {

/// About how many runs get plots over time. Each adds some 40 kB.
constexpr size_t kPlottedRunsOnPage = 140;

using RunList = std::vector<const RunRecord*>;

/// The filters' runs on the same tracks and settings.
struct RunSet {
  std::string variant;
  std::optional<uint64_t> seed;
  RunList runs;
  int priority = 2;  ///< 0 for its variant's median seed, 1 for the worst.

  std::pair<int, double> FailuresAndError() const {
    std::pair<int, double> sums;
    for (const RunRecord* run : runs) {
      if (run->status != RunStatus::kOk) {
        ++sums.first;
      } else if (run->metrics && std::isfinite(run->metrics->se3.ape.translation_m.rmse)) {
        sums.second += LogError({}, run->metrics->se3.ape.translation_m.rmse);
      }
    }
    return sums;
  }

  std::string Label() const {
    constexpr std::array kRemarks = {" (median)", " (worst)", ""};
    const std::string name = seed ? fmt::format("seed {}{}", *seed, kRemarks.at(priority)) : "";
    return JoinText(std::array{variant, name}, ", ");
  }
};

/// The most telling first.
std::vector<RunSet> RunSetsOf(const RunList& runs) {
  std::vector<RunSet> sets;
  // Without filters, the runs of other systems make the sets.
  const bool has_filters = !std::ranges::all_of(runs, &RunRecord::external);
  for (const RunRecord* run : runs) {
    if (has_filters ? run->external : !run->seed || run->plot.path.t_s.empty()) continue;
    auto set = std::ranges::find_if(sets, [run](const RunSet& other) {
      return other.seed == run->seed && other.variant == run->variant;
    });
    if (set == sets.end()) set = sets.insert(set, {run->variant, run->seed, {}});
    set->runs.push_back(run);
  }
  std::map<std::string, std::vector<RunSet*>> by_variant;
  for (RunSet& set : sets) by_variant[set.variant].push_back(&set);
  for (auto& [variant, seeds] : by_variant) {
    if (seeds.size() == 1) continue;
    std::ranges::stable_sort(seeds, {}, &RunSet::FailuresAndError);
    seeds.back()->priority = 1;
    seeds[(seeds.size() - 1) / 2]->priority = 0;
  }
  std::ranges::stable_sort(sets, {}, &RunSet::priority);
  if (sets.empty()) sets.emplace_back();
  // Each set shows one run of every other system: that of its seed, or else the first.
  for (RunSet& set : sets) {
    for (const bool of_its_seed : {true, false}) {
      for (const RunRecord* run : runs) {
        if (!run->external || (of_its_seed && run->seed != set.seed)) continue;
        if (std::ranges::count(set.runs, run->filter, &RunRecord::filter) == 0)
          set.runs.push_back(run);
      }
    }
  }
  return sets;
}

std::string RunSetHtml(const RunSet& set, const SequenceRecord& sequence,
                       const std::vector<Method>& methods) {
  std::vector<PlottedRun> runs;
  std::vector<PlottedRun> maps;
  const RunRecord* reference = nullptr;
  for (const RunRecord* run : set.runs) {
    const auto listed = std::ranges::find(methods, Method{run->filter, run->variant});
    const Method method = listed != methods.end() ? *listed : Method{run->filter, run->variant};
    const char* mark =
        run->status != RunStatus::kOk ? " (failed)" : (run->doubtful() ? " (doubtful)" : "");
    const PlottedRun plotted = {method.Label() + mark, ColourOf(method, methods), &run->plot};
    if (run->map) maps.push_back(plotted);
    if (run->reference && run->status == RunStatus::kOk) {
      reference = run;
    } else {
      runs.push_back(plotted);
    }
  }
  const PathPlot& truth = reference != nullptr ? reference->plot.path : sequence.plot.ground_truth;
  const std::string truth_name = reference != nullptr ? "Smoother (offline)" : kGroundTruthName;
  const char* note = truth.t_s.empty() ? "Without a reference, each path is in its own world."
                                       : "Aligned to the grey path in SE(3), at equal scale.";
  return ChartsHtml({TrajectoryCharts(truth, runs, note, truth_name),
                     maps.empty() ? ChartGroup{} : MapCharts(maps.front()),
                     ApeCharts(runs, "Time (s)"), BoundsCharts(runs), NeesCharts(runs)});
}

std::string RunSetsHtml(const RunList& runs, const SequenceRecord& sequence,
                        const Scoreboard& board) {
  const std::vector<RunSet> sets = RunSetsOf(runs);
  const size_t runs_a_round =
      board.sequences.size() * std::max<size_t>(1, sets.front().runs.size());
  const size_t shown =
      std::min(sets.size(), std::max<size_t>(2, kPlottedRunsOnPage / runs_a_round));
  std::vector<Pane> panes;
  for (size_t i = 0; i < shown; ++i) {
    panes.push_back({sets[i].Label(), RunSetHtml(sets[i], sequence, board.Methods())});
  }
  std::string html = SwitchHtml("Run", panes);
  if (shown < sets.size()) {
    html +=
        NoteHtml(fmt::format("To keep the page quick, the plots above offer {} of the {} runs "
                             "of each filter. The tables and the plots below count all.",
                             shown, sets.size()));
  }
  return html;
}

std::string StartText(const InitialisationRecord& start) {
  return fmt::format("{} at {:.2f} s, looking {:.1f} s ahead", start.method, start.after_s,
                     start.look_ahead_s);
}

ReportTable RunsTable(const RunList& runs) {
  ReportTable table{"",
                    {{"Filter"},
                     {"Seed"},
                     {"Status"},
                     {"Start"},
                     {"Latency (s)"},
                     {"APE (m)"},
                     {"Expects (m)"},
                     {"Features a frame"},
                     {"Track length"},
                     {"Used"},
                     {"Rejected"},
                     {"Time offset (ms)"}},
                    {},
                    4};
  for (const RunRecord* run : runs) {
    table.rows.push_back(
        {Method{run->filter, run->variant}.Label(), run->seed ? std::to_string(*run->seed) : "-",
         TableCell(std::string(Name(run->status)), run->doubtful() ? "(doubtful)" : "",
                   run->status == RunStatus::kOk && !run->doubtful() ? Tone::kPlain : Tone::kBad),
         run->initialisation ? StartText(*run->initialisation) : "-",
         TableCell(FormatFigure(run->latency_s.value_or(NAN)),
                   run->causal || run->external ? "" : "(offline)"),
         FormatFigure(run->metrics ? run->metrics->se3.ape.translation_m.rmse : NAN),
         FormatFigure(run->health ? run->health->expected_error_m.value_or(NAN) : NAN),
         FormatFigure(run->tracks ? run->tracks->mean_per_frame : NAN),
         FormatFigure(run->tracks ? run->tracks->mean_length_frames : NAN),
         run->counts ? std::to_string(run->counts->features_used) : "-",
         run->counts ? std::to_string(run->counts->features_rejected) : "-",
         run->calibration && run->calibration->time_offset_sigma_s > 0
             ? TableCell(FormatFigure(1e3 * run->calibration->time_offset_s),
                         "\u00b1 " + FormatFigure(1e3 * run->calibration->time_offset_sigma_s))
             : TableCell("-")});
  }
  return table;
}

ReportTable StagesTable(const RunList& runs, int64_t frames) {
  std::set<std::string> stages;
  for (const RunRecord* run : runs) {
    for (const auto& [stage, seconds] : run->timing.stages_s) stages.insert(stage);
  }
  if (stages.empty() || frames == 0) return {};
  ReportTable table{"", {{"Filter"}, {"Seed"}}, {}, 2};
  table.header.insert(table.header.end(), stages.begin(), stages.end());
  for (const RunRecord* run : runs) {
    if (!run->seed || run->external) continue;
    CellRow row = {Method{run->filter, run->variant}.Label(), std::to_string(*run->seed)};
    for (const std::string& stage : stages) {
      const auto& times = run->timing.stages_s;
      const double seconds = times.contains(stage) ? times.at(stage) : NAN;
      row.emplace_back(FormatFigure(1e3 * seconds / static_cast<double>(frames)));
    }
    table.rows.push_back(std::move(row));
  }
  return table;
}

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
  warnings.insert(warnings.end(), sequence.warnings.begin(), sequence.warnings.end());
  for (const RunRecord* run : runs) {
    for (const std::string& warning : run->warnings) {
      if (std::ranges::count(warnings, warning) == 0) warnings.push_back(warning);
    }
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

const SequenceRecord& SequenceNamed(const RunReport& report, const std::string& name) {
  static const SequenceRecord kUnlisted;
  const auto found = std::ranges::find(report.sequences, name, &SequenceRecord::name);
  return found == report.sequences.end() ? kUnlisted : *found;
}

std::string SequenceHtml(const RunReport& report, const Scoreboard& board, const Ranking& ranking) {
  const std::string name = ranking.sequence.value_or("");
  const SequenceRecord& sequence = SequenceNamed(report, name);
  RunList runs;
  for (const RunRecord& run : report.runs) {
    if (run.sequence == name) runs.push_back(&run);
  }
  std::string html;
  if (board.sequences.size() > 1) {
    html += NoteHtml(JoinText(SequenceFacts(sequence, board), "; ")) + RankingHtml(ranking);
  }
  html += WarningsHtml(WarningsOf(sequence, runs));
  html += RunSetsHtml(runs, sequence, board);
  html +=
      ChartsHtml({RpeCharts(ranking, board.Methods()),
                  SeedCharts(board, name, {{Measure::kApeTranslation}, {Measure::kApeRotation}}),
                  TrackingCharts(sequence.plot)});
  ReportTable rpe = RpeTable(ranking);
  rpe.title.clear();
  html += DetailsHtml("RPE by length, in m and deg", TableHtml(rpe));
  html += DetailsHtml("Each run", TableHtml(RunsTable(runs)));
  html += DetailsHtml("Consistency of each run, and the errors fitted to the ground truth",
                      TableHtml(ConsistencyTable(runs)));
  html +=
      DetailsHtml("Time by stage, in ms a frame", TableHtml(StagesTable(runs, sequence.frames)));
  return html;
}

std::vector<std::string> ReportFacts(const RunReport& report, const Scoreboard& board) {
  std::vector<std::string> facts;
  if (board.sequences.size() == 1) {
    facts = SequenceFacts(SequenceNamed(report, board.sequences.front().name), board);
  } else {
    std::map<DataKind, int> kinds;
    for (const SequenceRecord& sequence : report.sequences) ++kinds[sequence.data];
    for (const auto& [kind, count] : kinds)
      facts.push_back(fmt::format("{} {}", count, Name(kind)));
  }
  facts.push_back(CountOf(report.runs.size(), "run"));
  std::ranges::copy(FactsOf(report.provenance), std::back_inserter(facts));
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

  std::vector<Pane> panes;
  panes.reserve(comparison.sequences.size());
  for (const Ranking& ranking : comparison.sequences) {
    panes.push_back({ranking.sequence.value_or(""), SequenceHtml(report, board, ranking)});
  }
  if (panes.size() > 1) html += HeadingHtml("Each sequence");
  html += SwitchHtml("Sequence", panes);
  html += SettingsHtml("Settings", report.settings) + SettingsHtml("Scoring rules", report.scoring);
  return PageHtml(
      single ? board.sequences.front().name : CountOf(board.sequences.size(), "sequence"),
      ReportFacts(report, board), html);
}

}  // namespace rivio
