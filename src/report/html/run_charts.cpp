#include "report/html/run_charts.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "report/series.h"

namespace rivio {
namespace {

constexpr const char* kTimeAxis = "Time (s)";

double ExtentOf(const Series& values) {
  return values.empty() ? 0 : std::ranges::max(values) - std::ranges::min(values);
}

ChartTrace OverTime(const PlottedRun& run, const Series& values,
                    TraceStyle style = TraceStyle::kLine) {
  return {run.name, run.colour, style, run.plot->path.t_s, values, run.plot->path.breaks};
}

Chart SeriesChart(Chart chart, Series RunPlot::*series, const std::vector<PlottedRun>& runs) {
  for (const PlottedRun& run : runs) chart.traces.push_back(OverTime(run, run.plot->*series));
  return chart;
}

Chart BoundedChart(const std::string& title, const std::string& y_label,
                   BoundedSeries RunPlot::*series, const std::vector<PlottedRun>& runs) {
  Chart chart{title, kTimeAxis, y_label};
  for (const PlottedRun& run : runs) {
    chart.traces.push_back(OverTime(run, (run.plot->*series).sigma, TraceStyle::kBounds));
  }
  for (const PlottedRun& run : runs)
    chart.traces.push_back(OverTime(run, (run.plot->*series).error));
  return chart;
}

Chart NeesChart(const Figure& figure, Series RunPlot::*series,
                const std::vector<PlottedRun>& runs) {
  Chart chart =
      SeriesChart({figure.Label(), kTimeAxis, "NEES", ChartScale::kLogarithmic}, series, runs);
  const NeesBand band = ChiSquareBand(static_cast<int>(figure.ideal()));
  chart.bands = {{"Ideal, 95% band", figure.ideal(), band.low, band.high}};
  return chart;
}

Chart RpeChart(Measure measure, const std::string& title, const Ranking& ranking,
               const std::vector<Method>& methods) {
  Chart chart{title, "", Figure{measure}.Label(), ChartScale::kFromZero};
  for (const Standing& standing : ranking.standings) {
    ChartTrace trace{standing.method.Label(),
                     ColourOf(standing.method, methods),
                     TraceStyle::kMarkedLine,
                     {},
                     {}};
    for (const auto& [figure, spread] : standing.figures) {
      if (figure.measure != measure || std::isinf(spread.median)) continue;
      chart.x_label = fmt::format("Length ({})", Name(figure.length_unit));
      trace.x.push_back(figure.length);
      trace.y.push_back(RoundForPlot(spread.median));
    }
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

}  // namespace

std::vector<Chart> ViewCharts(const PathPlot& guide, const std::vector<PathTrace>& traces) {
  const auto view = [&](Chart chart, Series PathPlot::*x, Series PathPlot::*y) {
    chart.scale = ChartScale::kEqual;
    for (const auto& [name, colour, style, path] : traces)
      chart.traces.push_back({name, colour, style, path->*x, path->*y, path->breaks});
    return chart;
  };
  const bool along_x = ExtentOf(guide.x_m) >= ExtentOf(guide.y_m);
  return {view({"Top view", "x (m)", "y (m)"}, &PathPlot::x_m, &PathPlot::y_m),
          view({"Side view", along_x ? "x (m)" : "y (m)", "z (m)"},
               along_x ? &PathPlot::x_m : &PathPlot::y_m, &PathPlot::z_m)};
}

ChartGroup TrajectoryCharts(const PathPlot& truth, const std::vector<PlottedRun>& runs,
                            const std::string& note, const std::string& truth_name) {
  std::vector<PathTrace> traces = {{truth_name, kGreyColour, TraceStyle::kUnderlay, &truth}};
  for (const PlottedRun& run : runs)
    traces.push_back({run.name, run.colour, TraceStyle::kLine, &run.plot->path});
  return {"Trajectory", note,
          ViewCharts(truth.t_s.empty() && !runs.empty() ? runs.front().plot->path : truth, traces)};
}

ChartGroup MapCharts(const PlottedRun& run) {
  const RunPlot& plot = *run.plot;
  return {
      "Map", "A sample of the landmarks. Each loop joins two poses that saw the same place.",
      ViewCharts(plot.path, {{"Landmarks", kGreyColour, TraceStyle::kPoints, &plot.map.landmarks},
                             {"Loops", kInkColour, TraceStyle::kLine, &plot.map.loops},
                             {run.name, run.colour, TraceStyle::kLine, &plot.path}})};
}

ChartGroup ApeCharts(const std::vector<PlottedRun>& runs, const std::string& x_label) {
  return {"Error after alignment",
          "",
          {SeriesChart({"Position error", x_label, "Error (m)", ChartScale::kFromZero},
                       &RunPlot::ape_translation_m, runs),
           SeriesChart({"Rotation error", x_label, "Error (deg)", ChartScale::kFromZero},
                       &RunPlot::ape_rotation_deg, runs)}};
}

ChartGroup BoundsCharts(const std::vector<PlottedRun>& runs) {
  return {"Error within the filter's own bounds",
          "Drift from the first pose, in the filter's world. The shading is the 3\u03c3 that the "
          "filter claims; a consistent filter stays inside it.",
          {BoundedChart("x error and 3\u03c3", "Error (m)", &RunPlot::x_m, runs),
           BoundedChart("y error and 3\u03c3", "Error (m)", &RunPlot::y_m, runs),
           BoundedChart("z error and 3\u03c3", "Error (m)", &RunPlot::z_m, runs),
           BoundedChart("Yaw error and 3\u03c3", "Error (deg)", &RunPlot::yaw_deg, runs)}};
}

ChartGroup NeesCharts(const std::vector<PlottedRun>& runs) {
  return {"Consistency",
          "Above the band a filter is too sure of itself, and below it too cautious. Errors in the "
          "ground truth count against the filter here; the adjusted NEES in the tables allows for "
          "them.",
          {NeesChart({Measure::kNeesOrientation}, &RunPlot::nees_orientation, runs),
           NeesChart({Measure::kNeesPose}, &RunPlot::nees_pose, runs)}};
}

ChartGroup TrackingCharts(const SequencePlot& plot) {
  constexpr int kGreen = 2;
  constexpr int kOrange = 4;
  const TrackCountPlot& counts = plot.features;
  return {"Tracking",
          "From the first run. All filters get the same tracks.",
          {{"Tracked features",
            kTimeAxis,
            "Features in a frame",
            ChartScale::kFromZero,
            {{"All", kGreen, TraceStyle::kLine, counts.t_s, counts.tracked},
             {"New", kOrange, TraceStyle::kLine, counts.t_s, counts.fresh}}}},
          &plot.sample};
}

int ColourOf(const Method& method, const std::vector<Method>& methods) {
  return static_cast<int>(std::ranges::find(methods, method) - methods.begin());
}

ChartGroup RpeCharts(const Ranking& ranking, const std::vector<Method>& methods) {
  return {"Relative error by length",
          "",
          {RpeChart(Measure::kRpeTranslation, "Position RPE", ranking, methods),
           RpeChart(Measure::kRpeRotation, "Rotation RPE", ranking, methods)}};
}

ChartGroup SeedCharts(const Scoreboard& board, const std::string& sequence,
                      const std::vector<Figure>& figures) {
  const std::vector<Method> methods = board.Methods();
  ChartGroup group{"Spread from run to run", "A point for each run that finished.", {}};
  bool repeated = false;
  for (const Figure& figure : figures) {
    Chart chart{figure.Label() + " of each run", "", figure.Label(),
                figure.ideal() > 0 ? ChartScale::kLogarithmic : ChartScale::kFromZero};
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

}  // namespace rivio
