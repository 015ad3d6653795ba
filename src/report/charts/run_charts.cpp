#include "report/charts/run_charts.h"

#include <algorithm>
#include <utility>

namespace rivio {
namespace {

double ExtentOf(const Series& values) {
  return values.empty() ? 0 : std::ranges::max(values) - std::ranges::min(values);
}

ChartTrace OverTime(const PlottedRun& run, const Series& values,
                    TraceStyle style = TraceStyle::kLine) {
  ChartTrace trace = {run.name,           run.colour, style,
                      run.plot->path.t_s, values,     run.plot->path.breaks};
  trace.key = run.key;
  return trace;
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

}  // namespace

std::vector<Chart> ViewCharts(const PathPlot& guide, const std::vector<PathTrace>& traces) {
  const auto view = [&](Chart chart, Series PathPlot::*x, Series PathPlot::*y) {
    chart.scale = ChartScale::kEqual;
    for (const auto& [name, colour, style, path, key] : traces) {
      chart.traces.push_back({name, colour, style, path->*x, path->*y, path->breaks});
      chart.traces.back().key = key;
    }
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
    traces.push_back({run.name, run.colour, TraceStyle::kLine, &run.plot->path, run.key});
  return {"Trajectory", note,
          ViewCharts(truth.t_s.empty() && !runs.empty() ? runs.front().plot->path : truth, traces),
          nullptr, "path"};
}

ChartGroup MapCharts(const PlottedRun& run) {
  const RunPlot& plot = *run.plot;
  std::vector<Chart> charts =
      ViewCharts(plot.path, {{"Landmarks", kGreyColour, TraceStyle::kPoints, &plot.map.landmarks},
                             {"Loops", kInkColour, TraceStyle::kLine, &plot.map.loops},
                             {run.name, run.colour, TraceStyle::kLine, &plot.path}});
  for (Chart& chart : charts) chart.traces.back().fixed = true;
  return {"Map", "A sample of the landmarks. Each loop joins two poses that saw the same place.",
          std::move(charts), nullptr, "map"};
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
          "Drift from the first pose, in the filter's world. The shading is the 3 sigma that the "
          "filter claims; a consistent filter stays inside it.",
          {BoundedChart("x error and 3 sigma", "Error (m)", &RunPlot::x_m, runs),
           BoundedChart("y error and 3 sigma", "Error (m)", &RunPlot::y_m, runs),
           BoundedChart("z error and 3 sigma", "Error (m)", &RunPlot::z_m, runs),
           BoundedChart("Yaw error and 3 sigma", "Error (deg)", &RunPlot::yaw_deg, runs)}};
}

ChartGroup NeesCharts(const std::vector<PlottedRun>& runs) {
  return {
      "Consistency",
      "Above the band a filter is too sure of itself, and below it too cautious. Errors in the "
      "ground truth count against the filter here; the adjusted NEES in the tables allows for "
      "them.",
      {SeriesChart(BlankNeesChart({Measure::kNeesOrientation}), &RunPlot::nees_orientation, runs),
       SeriesChart(BlankNeesChart({Measure::kNeesPose}), &RunPlot::nees_pose, runs)}};
}

Chart BlankChartOf(const Figure& figure, std::string x_label) {
  return {figure.Label(), std::move(x_label), figure.Label(),
          figure.ideal() > 0 ? ChartScale::kLogarithmic : ChartScale::kFromZero};
}

Chart BlankNeesChart(const Figure& figure) {
  const NeesBand band = ChiSquareBand(static_cast<int>(figure.ideal()));
  Chart chart = BlankChartOf(figure, kTimeAxis);
  chart.bands = {{"Ideal, 95% band", figure.ideal(), band.low, band.high}};
  return chart;
}

ChartGroup TrackingCharts(const SequencePlot& plot) {
  const TrackCountPlot& counts = plot.features;
  return {"Tracking",
          "From the first run. All filters get the same tracks.",
          {{"Tracked features",
            kTimeAxis,
            "Features in a frame",
            ChartScale::kFromZero,
            {{"All", kInkColour, TraceStyle::kLine, counts.t_s, counts.tracked},
             {"New", kGreyColour, TraceStyle::kLine, counts.t_s, counts.fresh}}}},
          &plot.sample};
}

int ColourOf(const Method& method, const std::vector<Method>& methods) {
  return static_cast<int>(std::ranges::find(methods, method) - methods.begin());
}

}  // namespace rivio
