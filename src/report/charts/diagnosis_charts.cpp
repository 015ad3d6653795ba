#include "report/charts/diagnosis_charts.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "common/distributions.h"
#include "common/lists.h"
#include "common/statistics.h"
#include "report/charts/run_charts.h"
#include "report/series.h"

namespace rivio {
namespace {

constexpr std::array kAxisNames = {"x", "y", "z"};
constexpr int kGoodColour = 2;
constexpr int kBadColour = 1;

Chart TimeChart(const std::string& title, std::string_view unit, std::vector<ChartTrace> traces,
                ChartScale scale = ChartScale::kLinear) {
  return {title, kTimeAxis, std::string(unit), scale, std::move(traces)};
}

ChartTrace LineOf(std::string name, const Series& t_s, const Series& values, int colour = 0) {
  return {std::move(name), colour, TraceStyle::kLine, t_s, values};
}

std::vector<ChartTrace> AxesLines(const Series& t_s, const AxesSeries& values) {
  std::vector<ChartTrace> traces;
  traces.reserve(3);
  for (int axis = 0; axis < 3; ++axis)
    traces.push_back(LineOf(kAxisNames.at(axis), t_s, values.at(axis), axis));
  return traces;
}

std::vector<ChartTrace> AxesRanges(const Series& t_s, const AxesRange& range) {
  std::vector<ChartTrace> traces;
  traces.reserve(3);
  for (int axis = 0; axis < 3; ++axis) {
    traces.push_back({kAxisNames.at(axis),
                      axis,
                      TraceStyle::kRange,
                      t_s,
                      {},
                      {},
                      range.low.at(axis),
                      range.high.at(axis)});
  }
  return traces;
}

/// Without a reference, only what the filter claims.
Chart DriftChart(const RunPlot& plot) {
  const Diagnosis& diagnosis = plot.diagnosis;
  ChartTrace claimed = {"3 sigma", kGreyColour, TraceStyle::kRange, diagnosis.t_s, {}};
  for (const double sigma_m : diagnosis.position_sigma_m) {
    claimed.low.push_back(0);
    claimed.high.push_back(RoundForPlot(kBoundsInSigmas * sigma_m));
  }
  ChartTrace drift = LineOf("From the first pose", {}, plot.means.rms_position_m);
  for (size_t step = 0; step < drift.y.size(); ++step)
    drift.x.push_back(RoundDecimals((static_cast<double>(step) + 0.5) * plot.means.step_s, 2));
  return TimeChart(kDriftChart, "m", {std::move(claimed), std::move(drift)}, ChartScale::kFromZero);
}

/// There is no lower limit, since the sigmas allow for errors that persist.
Chart NisChart(const Diagnosis& diagnosis) {
  Chart chart = TimeChart(kNisChart, "NIS", {LineOf("Mean", diagnosis.t_s, diagnosis.nis)},
                          ChartScale::kFromZero);
  if (const double freedom = diagnosis.nis_freedom; freedom >= 1)
    chart.bands = {{"Expected, 95% band", 1, 0, ChiSquareQuantile(freedom, 0.95) / freedom}};
  return chart;
}

Chart FeaturesChart(const Diagnosis& diagnosis, const TrackCountPlot& counts) {
  return TimeChart(kFeaturesChart, "Count",
                   {diagnosis.t_s.empty() ? LineOf("Tracked", counts.t_s, counts.tracked)
                                          : LineOf("Tracked", diagnosis.t_s, diagnosis.tracked),
                    LineOf("Used in an update", diagnosis.t_s, diagnosis.used, kGoodColour),
                    LineOf("Rejected in an update", diagnosis.t_s, diagnosis.rejected, kBadColour)},
                   ChartScale::kFromZero);
}

/// A pixel of error is drawn at one length in every run, unless the arrows would then overlap.
Chart ResidualsChart(const Diagnosis& diagnosis) {
  const ResidualPlot& residuals = diagnosis.residuals;
  const size_t cells = std::min(residuals.du_px.size(), residuals.dv_px.size());
  Chart chart{kResidualsChart, "u (px)", "v (px)", ChartScale::kImage};
  if (cells == 0) return chart;
  Series lengths_px;
  for (size_t i = 0; i < cells; ++i)
    lengths_px.push_back(std::hypot(residuals.du_px[i], residuals.dv_px[i]));
  const double cell_px = diagnosis.width_px / 10.0;
  const double gain = RoundSignificant(cell_px / std::max(0.5, Quantile(lengths_px, 0.9)), 2);
  ChartTrace arrows = {fmt::format("Median, {:g} times enlarged", gain), kBadColour,
                       TraceStyle::kArrows, residuals.u_px, residuals.v_px};
  for (size_t i = 0; i < cells; ++i) {
    arrows.dx.push_back(RoundDecimals(gain * residuals.du_px[i], 1));
    arrows.dy.push_back(RoundDecimals(gain * residuals.dv_px[i], 1));
  }
  arrows.fixed = true;
  chart.traces = {std::move(arrows)};
  chart.width_px = diagnosis.width_px;
  chart.height_px = diagnosis.height_px;
  return chart;
}

Chart PlaceChart(const RunRecord& run, const SequenceRecord& sequence) {
  const PathPlot& path = run.plot.path;
  std::vector<PathTrace> traces = {{"Estimate", 0, TraceStyle::kLine, &path}};
  if (run.metrics) {
    traces.insert(traces.begin(), {kGroundTruthName, kGreyColour, TraceStyle::kUnderlay,
                                   &sequence.plot.ground_truth});
  }
  Chart chart = ViewCharts(path, traces).front();
  chart.traces.back().t_s = path.t_s;
  chart.traces.back().fixed = true;
  return chart;
}

std::vector<PlotEvent> EventsOf(const RunRecord& run, const SequenceRecord& sequence) {
  std::vector<PlotEvent> events = run.plot.diagnosis.rests;
  const auto add = [&events](std::string name, double from_s, double to_s) {
    events.push_back({std::move(name), RoundDecimals(from_s, 3), RoundDecimals(to_s, 3)});
  };
  if (const auto& start = run.initialisation)
    add("Start from " + start->method, start->after_s, start->after_s);
  for (const BreakRecord& each : run.breaks) add("Break", each.after_s, each.resumed_after_s);
  if (run.map) {
    for (const LoopRecord& loop : run.map->loops) add("Loop", loop.later_s, loop.later_s);
  }
  if (const std::optional<double> t_s = run.failure ? run.failure->after_s : std::nullopt)
    add("Failure", *t_s, *t_s);
  AddAll(events, sequence.plot.imu.events);
  AddAll(events, sequence.plot.features.repeats);
  return events;
}

}  // namespace

ChartGroup DiagnosisCharts(const RunRecord& run, const SequenceRecord& sequence) {
  const Diagnosis& diagnosis = run.plot.diagnosis;
  const Series& t_s = diagnosis.t_s;
  const ImuPlot& imu = sequence.plot.imu;
  const TrackCountPlot& counts = sequence.plot.features;
  const std::vector<PlottedRun> alone = {{"Estimate", 0, &run.plot}};
  const auto state = [&t_s](const char* title, const char* unit, const Series& values) {
    return TimeChart(title, unit, {LineOf("Estimate", t_s, values)});
  };
  std::vector<Chart> charts = {
      PlaceChart(run, sequence),
      ResidualsChart(diagnosis),
      ApeCharts(alone, kTimeAxis).charts.front(),
      DriftChart(run.plot),
      NeesCharts(alone).charts.back(),
      NisChart(diagnosis),
      FeaturesChart(diagnosis, counts),
      TimeChart("Motion in the image", "px a frame",
                {LineOf("Median", counts.t_s, counts.motion_px)}, ChartScale::kFromZero),
      TimeChart(kGyroscopeChart, "rad/s", AxesRanges(imu.t_s, imu.gyro_radps)),
      TimeChart("Accelerometer", "m/s\u00b2", AxesRanges(imu.t_s, imu.accel_mps2)),
      state("Speed", "m/s", diagnosis.speed_mps),
      TimeChart("Gyroscope bias", "rad/s", AxesLines(t_s, diagnosis.gyro_bias_radps)),
      TimeChart(kAccelerometerBiasChart, "m/s\u00b2", AxesLines(t_s, diagnosis.accel_bias_mps2)),
      state("Change of the time offset", "ms", diagnosis.time_offset_ms),
      TimeChart("Change of the extrinsics", "deg", AxesLines(t_s, diagnosis.extrinsics_deg)),
      TimeChart("Change of the lever arm", "mm", AxesLines(t_s, diagnosis.lever_arm_mm)),
      state("Change of the focal length", "px", diagnosis.focal_length_px),
      state("Change of the distortion", "First coefficient", diagnosis.distortion)};
  const std::vector<PlotEvent> events = EventsOf(run, sequence);
  for (Chart& chart : charts) {
    if (chart.x_label == kTimeAxis) chart.marks = events;
  }
  return {"", "", std::move(charts)};
}

}  // namespace rivio
