#include "report/figures/result_figures.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <nlohmann/json.hpp>
#include <utility>

#include "common/text/display.h"
#include "comparison/verdicts/ranking.h"
#include "report/charts/diagnosis_charts.h"
#include "report/charts/run_sets.h"
#include "report/charts/seed_charts.h"
#include "report/charts/study_charts.h"
#include "report/json/plots_json.h"
#include "report/json/report_files.h"
#include "report/scoreboards.h"
#include "report/tables/results/joined_results.h"
#include "rivio/common/error.h"

namespace rivio {
namespace {

void AddNamedCharts(const std::vector<ChartGroup>& groups, const std::vector<std::string>& folders,
                    const std::string& subject, std::vector<NamedChart>& charts) {
  for (const ChartGroup& group : groups) {
    for (const Chart& chart : group.charts) {
      if (!chart.HasPoints()) continue;
      charts.push_back({folders, KeyOfTitle(group.file_prefix + ' ' + chart.title),
                        JoinText(std::array{chart.title, subject}, ": "), chart});
    }
  }
}

/// A result's name joins that of the filter, since variants are drawn apart.
RunReport DrawnTogether(std::vector<RunReport> reports, const std::vector<Scoreboard>& boards) {
  const std::vector<std::string> names = NamesForJoining(boards);
  RunReport joined;
  joined.scoring = reports.front().scoring;
  for (size_t i = 0; i < reports.size(); ++i) {
    for (SequenceRecord& sequence : reports[i].sequences) {
      if (std::ranges::count(joined.sequences, sequence.name, &SequenceRecord::name) == 0)
        joined.sequences.push_back(std::move(sequence));
    }
    for (RunRecord& run : reports[i].runs) {
      run.filter = Method{run.filter, names[i]}.Label();
      joined.runs.push_back(std::move(run));
    }
  }
  return joined;
}

/// The chosen seed of each variant.
std::vector<const RunSet*> ChosenSets(const SequenceRuns& sequence, std::optional<uint64_t> seed) {
  std::vector<const RunSet*> chosen;
  for (const RunSet& set : sequence.sets) {
    if ((!seed || set.seed == seed) &&
        std::ranges::count(chosen, set.variant, &RunSet::variant) == 0)
      chosen.push_back(&set);
  }
  if (chosen.empty()) {
    throw InputError(
        fmt::format("'{}' has no run with the seed {}.", sequence.record().name, seed.value_or(0)));
  }
  return chosen;
}

void AddSequenceCharts(const SequenceRuns& sequence, const Scoreboard& board,
                       std::optional<uint64_t> seed, std::vector<NamedChart>& charts) {
  const SequenceRecord& record = sequence.record();
  const std::vector<Method> methods = board.Methods();
  const std::string subject = fmt::format("{}, {} data", record.name, Name(record.data));
  AddNamedCharts(SequenceCharts(sequence, board), {record.name}, subject, charts);
  for (const RunSet* set : ChosenSets(sequence, seed)) {
    const std::string of_seed =
        JoinText(std::array{subject, RunSet{"", set->seed, {}}.Label()}, ", ");
    AddNamedCharts(RunSetCharts(*set, record, methods), {record.name, set->variant}, of_seed,
                   charts);
    for (const RunRecord* run : set->runs) {
      if (run->external || record.plot.imu.t_s.empty()) continue;
      AddNamedCharts({DiagnosisCharts(*run, record)},
                     {record.name, set->variant, "diagnosis", run->filter},
                     fmt::format("{} on {}", PlottedRunOf(*run, methods).name, of_seed), charts);
    }
  }
}

void AddRunCharts(RunReport report, const FigureChoice& choice, std::vector<NamedChart>& charts) {
  const auto is_passed_over = [&choice](const std::string& name) {
    return !choice.sequences.empty() && std::ranges::count(choice.sequences, name) == 0;
  };
  for (const std::string& name : choice.sequences) {
    if (std::ranges::count(report.runs, name, &RunRecord::sequence) == 0)
      throw InputError(fmt::format("no result has runs on a sequence named '{}'.", name));
  }
  std::erase_if(report.runs, [&](const RunRecord& run) { return is_passed_over(run.sequence); });
  std::erase_if(report.sequences,
                [&](const SequenceRecord& each) { return is_passed_over(each.name); });
  const Scoreboard board = ScoreboardOf(report);
  AddNamedCharts({CumulativeCharts(board, CompareMethods(board).headline)}, {}, "", charts);
  for (const ScoredSequence& sequence : board.sequences)
    AddSequenceCharts(SequenceRuns(report, sequence.name), board, choice.seed, charts);
}

}  // namespace

std::vector<NamedChart> ChartsOfResults(const FigureChoice& choice) {
  std::vector<NamedChart> charts;
  std::vector<RunReport> runs;
  std::vector<Scoreboard> boards;
  for (const std::filesystem::path& path : choice.results) {
    const std::filesystem::path file = LocateReport(path);
    const Json document = ReadJsonFile(file);
    const std::string kind = KindOf(document);
    if (kind == "run") {
      RunReport report = RunReportFrom(document, file.string());
      if (!TryAttachPlots(file.parent_path() / kPlotsFileName, report)) {
        throw InputError(
            fmt::format("{} needs the {} that was written beside it, which is missing or damaged.",
                        file.string(), kPlotsFileName));
      }
      boards.emplace_back(ScoreboardOf(report)).source = file.string();
      runs.push_back(std::move(report));
    } else if (kind == "montecarlo") {
      const MonteCarloReport report = MonteCarloReportFrom(document, file.string());
      const MonteCarloResult& result = report.result;
      AddNamedCharts(MonteCarloCharts(result, ScoreboardOf(report)),
                     {"montecarlo", result.scenario}, CountOf(result.runs, "simulated run"),
                     charts);
    } else if (kind == "stress") {
      const StressReport report = StressReportFrom(document, file.string());
      const SequenceRecord& sequence = report.sequence;
      for (const StressLadder& ladder : report.study.ladders) {
        AddNamedCharts({LadderCharts(report.study, ladder)}, {"stress", sequence.name},
                       fmt::format("{}, {} data made harder", sequence.name, Name(sequence.data)),
                       charts);
      }
    } else {
      throw InputError(
          fmt::format("{} is no result of `rivio run`, `montecarlo` or `stress`.", file.string()));
    }
  }
  if (!runs.empty()) AddRunCharts(DrawnTogether(std::move(runs), boards), choice, charts);
  return charts;
}

}  // namespace rivio
