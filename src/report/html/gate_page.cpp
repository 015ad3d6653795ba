#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <map>

#include "common/text/display.h"
#include "report/charts/run_charts.h"
#include "report/html/page.h"
#include "report/series.h"
#include "report/tables/gate_tables.h"

namespace rivio {
namespace {

/// The methods on one sequence, before and after.
ChartGroup BeforeAndAfterCharts(const GateResult& result, const std::string& sequence) {
  std::map<Figure, Chart> charts;
  for (const GateCase& gate_case : result.cases) {
    for (const GateCheck& check : gate_case.checks) {
      const Figure& figure = check.figure;
      if (SequenceNameOf(gate_case) != sequence || figure.length > 0) continue;
      Chart blank = BlankChartOf(figure);
      blank.traces = {{"Baseline", 1, TraceStyle::kPoints, {}, {}},
                      {"Current", 0, TraceStyle::kPoints, {}, {}},
                      {"Worse", kInkColour, TraceStyle::kRings, {}, {}}};
      Chart& chart = charts.try_emplace(figure, blank).first->second;
      const auto add = [&chart](size_t trace, double offset, double value) {
        chart.traces[trace].x.push_back(static_cast<double>(chart.categories.size()) + offset);
        chart.traces[trace].y.push_back(RoundForPlot(value));
      };
      add(0, -0.125, check.baseline);
      add(1, 0.125, check.current);
      if (check.verdict == Verdict::kWorse) add(2, 0.125, check.current);
      chart.categories.push_back(gate_case.method.Label());
    }
  }
  ChartGroup group{"Before and after", "", {}};
  for (auto& [figure, chart] : charts) group.charts.push_back(std::move(chart));
  return group;
}

ChartTrace GrowthTrace(std::string name, int colour, const ErrorGrowth& growth) {
  ChartTrace trace{std::move(name), colour, TraceStyle::kLine, {}, growth.error_m};
  for (size_t i = 0; i < growth.error_m.size(); ++i)
    trace.x.push_back(
        RoundDecimals(growth.start_s + (static_cast<double>(i) + 0.5) * growth.step_s, 2));
  return trace;
}

PathPlot PlotOf(const CoarsePath& path,
                const std::array<double, 2>& within_s = {-HUGE_VAL, HUGE_VAL}) {
  PathPlot plot;
  for (size_t i = 0;
       i < std::min({path.t_s.size(), path.x_m.size(), path.y_m.size(), path.z_m.size()}); ++i) {
    if (path.t_s[i] < within_s.front() || path.t_s[i] > within_s.back()) continue;
    plot.t_s.push_back(path.t_s[i]);
    plot.x_m.push_back(path.x_m[i]);
    plot.y_m.push_back(path.y_m[i]);
    plot.z_m.push_back(path.z_m[i]);
  }
  return plot;
}

std::string CourseHtml(const GateCase& gate_case, const ScoredSequence& sequence) {
  constexpr int kIntervalColour = 4;
  const char* const interval_name = "Worst interval";
  const std::array<double, 2> interval_s =
      gate_case.worst_interval_s.value_or(std::array{0.0, -1.0});
  Chart growth{"Error added in each second",
               "Time (s)",
               "Relative error (m)",
               ChartScale::kFromZero,
               {GrowthTrace("Baseline", 1, gate_case.baseline_course.growth),
                GrowthTrace("Current", 0, gate_case.current_course.growth)}};
  ChartTrace marked{interval_name, kIntervalColour, TraceStyle::kUnderlay, {}, {}};
  for (size_t i = 0; i < growth.traces.back().x.size(); ++i) {
    const double t_s = growth.traces.back().x[i];
    if (t_s < interval_s.front() || t_s > interval_s.back()) continue;
    marked.x.push_back(t_s);
    marked.y.push_back(growth.traces.back().y[i]);
  }
  growth.traces.insert(growth.traces.begin(), std::move(marked));

  const PathPlot truth = PlotOf(sequence.reference);
  const PathPlot before = PlotOf(gate_case.baseline_course.path);
  const PathPlot after = PlotOf(gate_case.current_course.path);
  const PathPlot stretch = PlotOf(gate_case.current_course.path, interval_s);
  ChartGroup group = {
      gate_case.method.Label() + " over time",
      "The curves are means over the runs, and the paths are those of the median runs.",
      ViewCharts(after, {{kGroundTruthName, kGreyColour, TraceStyle::kUnderlay, &truth},
                         {interval_name, kIntervalColour, TraceStyle::kUnderlay, &stretch},
                         {"Baseline", 1, TraceStyle::kLine, &before},
                         {"Current", 0, TraceStyle::kLine, &after}})};
  group.charts.push_back(std::move(growth));
  std::string frames;
  for (const CameraFrame& frame : sequence.frames) {
    if (!gate_case.Shows(frame)) continue;
    frames += fmt::format(
        R"(<div><img src="{}" alt="This frame is not beside the page."><br>{:.1f} s</div>)",
        EscapeMarkup(frame.file), frame.t_s);
  }
  return ChartsHtml({group}) +
         (frames.empty() ? "" : "<div class=\"frames\">" + frames + "</div>\n");
}

std::string GatedSequenceHtml(const GateResult& result, const std::string& name) {
  const auto is_here = [&name](const GateCase& each) { return SequenceNameOf(each) == name; };
  std::string html;
  for (const GateCase& each : result.cases) {
    if (is_here(each) && each.sequence && result.sequences.contains(name))
      html += CourseHtml(each, result.sequences.at(name));
  }
  const ReportTable checks = ChecksTable(
      "", result, [&is_here](const GateCase& each, const GateCheck&) { return is_here(each); });
  return html + ChartsHtml({BeforeAndAfterCharts(result, name)}) +
         DetailsHtml("Every check", TableHtml(checks));
}

}  // namespace

std::string GatePage(const GateResult& result) {
  const Statement statement = GateStatement(result);
  std::string html = StatementsHtml({&statement, 1}) + NoteHtml(WhereItGotWorse(result)) +
                     WarningsHtml(result.notes);
  for (const ReportTable& table : GateTables(result)) html += TableHtml(table);
  html += NoteHtml(
      "Figures are geometric means over seeds. Allowed is the tolerance, or what other seeds could "
      "explain if that is more. A change beyond At most is ruled out. For NEES, the change is that "
      "of its distance from the ideal.");

  std::vector<Pane> panes;
  for (const GateOutcome outcome :
       {GateOutcome::kFailed, GateOutcome::kInconclusive, GateOutcome::kPassed}) {
    for (const GateCase& gate_case : result.cases) {
      const std::string name = SequenceNameOf(gate_case);
      if (gate_case.outcome() == outcome && std::ranges::count(panes, name, &Pane::name) == 0)
        panes.push_back({name, GatedSequenceHtml(result, name)});
    }
  }
  const std::array facts = {DescribeSide("Baseline", result.baseline),
                            DescribeSide("Current", result.current)};
  return PageHtml("Regression check", facts, html + SwitchHtml("Sequence", panes));
}

}  // namespace rivio
