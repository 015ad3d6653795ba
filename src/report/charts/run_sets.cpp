#include "report/charts/run_sets.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <utility>

#include "common/text/display.h"
#include "comparison/statistics/inference.h"
#include "report/charts/seed_charts.h"
#include "report/scoreboards.h"

namespace rivio {
namespace {

std::pair<int, double> FailuresAndError(const RunList& runs) {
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

/// Each filter ranks the seeds in its own way.
void RemarkOnRanks(const std::vector<RunSet*>& seeds) {
  using Rank = std::pair<std::pair<int, double>, RunSet*>;
  std::map<std::string, std::vector<Rank>> by_filter;
  for (RunSet* set : seeds) {
    for (const RunRecord* run : set->runs)
      by_filter[run->filter].emplace_back(FailuresAndError({run}), set);
  }
  std::map<RunSet*, std::map<std::string, std::vector<std::string>>> remarks;
  for (auto& [filter, ranks] : by_filter) {
    std::ranges::stable_sort(ranks, {}, &Rank::first);
    if (ranks.front().first == ranks.back().first) continue;
    remarks[ranks.back().second]["worst"].push_back(filter);
    if (ranks.size() > 2) remarks[ranks[(ranks.size() - 1) / 2].second]["median"].push_back(filter);
  }
  for (const auto& [set, by_rank] : remarks) {
    for (const auto& [rank, filters] : by_rank) {
      const std::string whose =
          filters.size() == by_filter.size() ? "" : " of " + JoinText(filters, ", ");
      set->remark = JoinText(std::array{set->remark, rank + whose}, "; ");
    }
  }
}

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
    RemarkOnRanks(seeds);
    std::ranges::stable_sort(seeds, {},
                             [](const RunSet* set) { return FailuresAndError(set->runs); });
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

}  // namespace

std::string RunSet::Label() const {
  std::string name = seed ? fmt::format("seed {}", *seed) : "";
  if (!remark.empty()) name += " (" + remark + ")";
  return JoinText(std::array{variant, name}, ", ");
}

SequenceRuns::SequenceRuns(const RunReport& report, const std::string& name) {
  unlisted.name = name;
  const auto found = std::ranges::find(report.sequences, name, &SequenceRecord::name);
  if (found != report.sequences.end()) listed = &*found;
  for (const RunRecord& run : report.runs) {
    if (run.sequence == name) runs.push_back(&run);
  }
  sets = RunSetsOf(runs);
}

PlottedRun PlottedRunOf(const RunRecord& run, const std::vector<Method>& methods) {
  const auto listed = std::ranges::find(methods, MethodOf(run));
  const Method method = listed != methods.end() ? *listed : MethodOf(run);
  const char* mark =
      run.status != RunStatus::kOk ? " (failed)" : (run.doubtful() ? " (doubtful)" : "");
  return {method.Label() + mark, ColourOf(method, methods), &run.plot, method.Label()};
}

std::vector<ChartGroup> RunSetCharts(const RunSet& set, const SequenceRecord& sequence,
                                     const std::vector<Method>& methods) {
  std::vector<PlottedRun> runs;
  ChartGroup map;
  const RunRecord* reference = nullptr;
  for (const RunRecord* run : set.runs) {
    if (run->map && map.charts.empty()) map = MapCharts(PlottedRunOf(*run, methods));
    if (run->reference && run->status == RunStatus::kOk) {
      reference = run;
    } else {
      runs.push_back(PlottedRunOf(*run, methods));
    }
  }
  const PathPlot& truth = reference != nullptr ? reference->plot.path : sequence.plot.ground_truth;
  const std::string truth_name = reference != nullptr ? "Smoother (offline)" : kGroundTruthName;
  const char* note = truth.t_s.empty() ? "Without a reference, each path is in its own world."
                                       : "Aligned to the grey path in SE(3), at equal scale.";
  return {TrajectoryCharts(truth, runs, note, truth_name), std::move(map),
          ApeCharts(runs, kTimeAxis), BoundsCharts(runs), NeesCharts(runs)};
}

std::vector<ChartGroup> SequenceCharts(const SequenceRuns& sequence, const Scoreboard& board) {
  const std::vector<MethodRuns> methods = RunsByMethod(sequence.runs, board.Methods());
  const SequenceRecord& record = sequence.record();
  return {RpeCharts(methods),
          SeedCharts(board, record.name, {{Measure::kApeTranslation}, {Measure::kApeRotation}}),
          AcrossSeedsCharts(methods), TrackingCharts(record.plot)};
}

}  // namespace rivio
