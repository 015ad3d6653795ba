#include "report/charts/seed_charts.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <utility>

#include "common/statistics.h"
#include "report/charts/run_charts.h"
#include "report/scoreboards.h"
#include "report/series.h"

namespace rivio {
namespace {

using RpeLength = std::pair<RpeUnit, double>;
using Quartiles = std::optional<std::array<double, 2>>;

/// Each mark is the median of that mark over the runs.
void AddBox(double x, const std::vector<const RpeResult*>& runs, Statistics RpeResult::*errors,
            Quartiles RpeResult::*quartiles, ChartTrace& trace) {
  const auto add = [&](Series& series, auto mark) {
    series.push_back(RoundForPlot(Median(std::vector(runs), mark)));
  };
  const auto quartile = [&](size_t which) {
    return [=](const RpeResult* rpe) {
      const double median = (rpe->*errors).median;
      return (rpe->*quartiles).value_or(std::array{median, median}).at(which);
    };
  };
  trace.x.push_back(RoundDecimals(x, 3));
  add(trace.y, [&](const RpeResult* rpe) { return (rpe->*errors).median; });
  add(trace.low, [&](const RpeResult* rpe) { return (rpe->*errors).min; });
  add(trace.high, [&](const RpeResult* rpe) { return (rpe->*errors).max; });
  add(trace.lower_quartile, quartile(0));
  add(trace.upper_quartile, quartile(1));
}

Chart RpeBoxChart(const std::string& title, const std::string& unit, Statistics RpeResult::*errors,
                  Quartiles RpeResult::*quartiles, const std::vector<MethodRuns>& methods) {
  Chart chart{title, "Length", fmt::format("{} ({})", title, unit), ChartScale::kFromZero};
  std::map<RpeLength, std::map<size_t, std::vector<const RpeResult*>>> boxes;
  for (const MethodRuns& method : methods) {
    for (const RunRecord* run : method.finished) {
      if (!run->metrics) continue;
      for (const RpeResult& rpe : run->metrics->se3.rpe) {
        if (rpe.pairs > 0 && std::isfinite((rpe.*errors).median))
          boxes[{rpe.spec.unit, rpe.spec.delta}][chart.traces.size()].push_back(&rpe);
      }
    }
    chart.traces.push_back({method.name, method.colour, TraceStyle::kBox, {}, {}});
  }
  const auto count = static_cast<double>(methods.size());
  for (const auto& [length, by_method] : boxes) {
    for (const auto& [place, runs] : by_method) {
      const double shift = 0.8 * ((static_cast<double>(place) + 0.5) / count - 0.5);
      AddBox(static_cast<double>(chart.categories.size()) + shift, runs, errors, quartiles,
             chart.traces[place]);
    }
    chart.categories.push_back(fmt::format("{:g} {}", length.second, Name(length.first)));
  }
  return chart;
}

/// The mean of the series to that power, over the runs that have a value in each step.
Chart AcrossSeedsChart(Chart chart, Series StepMeans::*series, double power,
                       const std::vector<MethodRuns>& methods) {
  for (const MethodRuns& method : methods) {
    ChartTrace trace{method.name, method.colour, TraceStyle::kLine, {}, {}};
    std::vector<int> counts;
    for (const RunRecord* run : method.finished) {
      const Series& values = run->plot.means.*series;
      for (size_t step = 0; step < values.size(); ++step) {
        if (step == counts.size()) {
          counts.push_back(0);
          trace.x.push_back(
              RoundDecimals((static_cast<double>(step) + 0.5) * run->plot.means.step_s, 2));
          trace.y.push_back(0);
        }
        if (!std::isfinite(values[step])) continue;
        ++counts[step];
        trace.y[step] += std::pow(values[step], power);
      }
    }
    for (size_t step = 0; step < counts.size(); ++step)
      trace.y[step] = RoundForPlot(std::pow(trace.y[step] / counts[step], 1 / power));
    chart.traces.push_back(std::move(trace));
  }
  return chart;
}

ChartTrace SeedTrace(const ScoreEntry& entry, const Figure& figure, int colour, size_t place) {
  ChartTrace trace{entry.method.Label(), colour, TraceStyle::kPoints, {}, {}};
  const auto count = static_cast<double>(entry.trials.size());
  double index = 0.5;
  for (const Trial& trial : entry.trials) {
    // The same seed stands at the same offset in each column.
    const double offset = 0.5 * (index++ / count - 0.5);
    if (!trial.values.contains(figure)) continue;
    trace.x.push_back(RoundDecimals(static_cast<double>(place) + offset, 3));
    trace.y.push_back(RoundForPlot(trial.values.at(figure)));
  }
  return trace;
}

/// Infinite errors are those of failed runs.
ChartTrace Staircase(std::string name, int colour, std::vector<double> errors) {
  ChartTrace trace{std::move(name), colour, TraceStyle::kLine, {}, {}};
  std::ranges::sort(errors);
  for (size_t i = 0; i < errors.size() && std::isfinite(errors[i]); ++i) {
    for (const size_t within : {i, i + 1}) {
      trace.x.push_back(RoundForPlot(errors[i]));
      trace.y.push_back(
          RoundForPlot(100 * static_cast<double>(within) / static_cast<double>(errors.size())));
    }
  }
  return trace;
}

}  // namespace

std::vector<MethodRuns> RunsByMethod(const std::vector<const RunRecord*>& runs,
                                     const std::vector<Method>& methods) {
  std::vector<MethodRuns> by_method;
  for (const Method& method : methods) {
    MethodRuns own = {method.Label(), ColourOf(method, methods), {}};
    for (const RunRecord* run : runs) {
      if (run->status == RunStatus::kOk && !run->reference && method == MethodOf(*run))
        own.finished.push_back(run);
    }
    if (!own.finished.empty()) by_method.push_back(std::move(own));
  }
  return by_method;
}

ChartGroup RpeCharts(const std::vector<MethodRuns>& methods) {
  return {"Relative error by length",
          "A box holds the middle half of the pairs of poses, and its whiskers hold all. Each mark "
          "is its median over the runs that finished.",
          {RpeBoxChart("Position RPE", "m", &RpeResult::translation_m,
                       &RpeResult::translation_quartiles_m, methods),
           RpeBoxChart("Rotation RPE", "deg", &RpeResult::rotation_deg,
                       &RpeResult::rotation_quartiles_deg, methods)}};
}

ChartGroup AcrossSeedsCharts(const std::vector<MethodRuns>& methods) {
  if (std::ranges::none_of(methods,
                           [](const MethodRuns& each) { return each.finished.size() > 1; }))
    return {};
  const auto rms = [&](const Figure& figure, Series StepMeans::*series) {
    return AcrossSeedsChart(BlankChartOf(figure, kTimeAxis), series, 2, methods);
  };
  // The seeds share the recording's noise, so their mean is no narrower than one run.
  const auto nees = [&](const Figure& figure, Series StepMeans::*series) {
    return AcrossSeedsChart(BlankNeesChart(figure), series, 1, methods);
  };
  return {
      "Over time, across seeds",
      "The RMS of the drift from the first pose, and the mean NEES, over the runs that finished. "
      "The seeds share the recording's noise, so the band is that of one run.",
      {rms({Measure::kRmsOrientation}, &StepMeans::rms_orientation_deg),
       rms({Measure::kRmsPosition}, &StepMeans::rms_position_m),
       nees({Measure::kNeesOrientation}, &StepMeans::nees_orientation),
       nees({Measure::kNeesPose}, &StepMeans::nees_pose)},
      nullptr,
      "across-seeds"};
}

ChartGroup SeedCharts(const Scoreboard& board, const std::string& sequence,
                      const std::vector<Figure>& figures) {
  const std::vector<Method> methods = board.Methods();
  ChartGroup group{"Spread from run to run", "A point for each run that finished.", {}};
  bool repeated = false;
  for (const Figure& figure : figures) {
    Chart chart = BlankChartOf(figure);
    chart.title += " of each run";
    for (const Method& method : methods) {
      const ScoreEntry* entry = board.Find(sequence, method);
      if (entry == nullptr) continue;
      repeated |= entry->trials.size() > 1;
      chart.traces.push_back(
          SeedTrace(*entry, figure, ColourOf(method, methods), chart.categories.size()));
      chart.categories.push_back(method.Label());
    }
    group.charts.push_back(std::move(chart));
  }
  return repeated ? group : ChartGroup{};
}

ChartGroup CumulativeCharts(const Scoreboard& board, const Figure& figure) {
  const std::vector<Method> methods = board.Methods();
  std::map<std::string, DataKind> kinds;
  for (const ScoredSequence& sequence : board.sequences) {
    if (sequence.data) kinds[sequence.name] = *sequence.data;
  }
  std::map<DataKind, std::map<int, std::vector<double>>> errors;
  for (const ScoreEntry& entry : board.entries) {
    if (!kinds.contains(entry.sequence)) continue;
    for (const Trial& trial : entry.trials) {
      if (!trial.failed() && !trial.values.contains(figure)) continue;
      errors[kinds[entry.sequence]][ColourOf(entry.method, methods)].push_back(
          trial.failed() ? HUGE_VAL : trial.values.at(figure));
    }
  }
  ChartGroup group{"Cumulative error", "A failed run is within no error.", {}};
  for (const auto& [kind, by_method] : errors) {
    Chart chart{fmt::format("Cumulative error on {} data", Name(kind)), figure.Label(),
                "Runs within it (%)", ChartScale::kFromZero};
    bool repeated = false;
    for (const auto& [colour, values] : by_method) {
      repeated |= values.size() > 1;
      chart.traces.push_back(Staircase(methods[colour].Label(), colour, values));
    }
    if (repeated) group.charts.push_back(std::move(chart));
  }
  return group;
}

}  // namespace rivio
