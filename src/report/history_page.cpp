#include "report/history_page.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "common/text/display.h"
#include "report/run_charts.h"
#include "report/series.h"

namespace rivio {
namespace {

ReportTable TrendTable(const History& history, const HistoryLine& line) {
  ReportTable table{
      fmt::format("{}: {}", line.sequence, line.method.Label()), {{"Report"}, {"Finished"}}, {}};
  for (const Trend& trend : line.trends) table.header.emplace_back(ColumnLabel(trend.figure));
  for (size_t point = 0; point < history.points.size(); ++point) {
    if (line.runs[point] == 0) continue;
    CellRow row = {
        history.points[point].name,
        TableCell(fmt::format("{}/{}", line.runs[point] - line.failed[point], line.runs[point]), "",
                  line.failed[point] > 0 ? Tone::kBad : Tone::kPlain)};
    for (const Trend& trend : line.trends) {
      TableCell& cell = row.emplace_back(FormatFigure(trend.values[point].value_or(NAN)));
      const auto step = std::ranges::find(trend.steps, point, &FigureStep::point);
      if (step == trend.steps.end()) continue;
      cell.note = Name(step->check.verdict);
      cell.tone = step->check.verdict == Verdict::kWorse ? Tone::kBad : Tone::kGood;
    }
    table.rows.push_back(std::move(row));
  }
  return table;
}

std::string DescribeStep(const History& history, const FigureStep& step) {
  const GateCheck& check = step.check;
  return fmt::format("{} is {}: {} to {} ({}) since {}", check.figure.Label(), Name(check.verdict),
                     FormatFigure(check.baseline), FormatFigure(check.current),
                     FormatChangeOf(check.figure, check.change),
                     history.points[step.since_point].name);
}

ReportTable StepsTable(const History& history) {
  std::multimap<size_t, CellRow> by_point;
  for (const HistoryLine& line : history.lines) {
    const auto add = [&](size_t point, const std::string& what) {
      by_point.emplace(
          point, CellRow{history.points[point].name, line.sequence, line.method.Label(), what});
    };
    for (const HistoryEvent& event : line.events) add(event.point, event.what);
    for (const Trend& trend : line.trends) {
      for (const FigureStep& step : trend.steps) add(step.point, DescribeStep(history, step));
    }
  }
  ReportTable table{"Steps", {{"At"}, {"Sequence"}, {"Filter"}, {"What changed"}}, {}, 4};
  for (auto& [point, row] : by_point) table.rows.push_back(std::move(row));
  return table;
}

Statement HistoryStatement(const History& history) {
  std::set<size_t> marked;
  std::set<size_t> worse;
  for (const HistoryLine& line : history.lines) {
    for (const HistoryEvent& event : line.events) marked.insert(event.point);
    for (const Trend& trend : line.trends) {
      for (const FigureStep& step : trend.steps) {
        marked.insert(step.point);
        if (step.check.verdict == Verdict::kWorse) worse.insert(step.point);
      }
    }
  }
  const std::string reports = CountOf(history.points.size(), "report");
  if (marked.empty()) return {fmt::format("No step in {}.", reports), "", Tone::kGood};
  const std::string claim = fmt::format("Steps at {} of {}.", marked.size(), reports);
  if (worse.empty()) return {claim, "", Tone::kPlain};
  return {claim,
          fmt::format("The last figure to get worse did so at {}.",
                      history.points[*worse.rbegin()].name),
          Tone::kBad};
}

void AddTrend(const Trend& trend, const Method& method, int colour, Chart& chart) {
  ChartTrace line{method.Label(), colour, TraceStyle::kMarkedLine, {}, {}};
  for (const std::optional<double>& value : trend.values) {
    line.x.push_back(static_cast<double>(line.x.size()));
    line.y.push_back(RoundForPlot(value.value_or(NAN)));
  }
  ChartTrace rings{"Step", kInkColour, TraceStyle::kRings, {}, {}};
  for (const FigureStep& step : trend.steps) {
    rings.x.push_back(line.x[step.point]);
    rings.y.push_back(line.y[step.point]);
  }
  // The rings stay at the end, and so at the end of the legend.
  chart.traces.insert(std::ranges::find(chart.traces, TraceStyle::kRings, &ChartTrace::style),
                      line);
  chart.traces.push_back(std::move(rings));
}

std::string SequenceTrendsHtml(const History& history, const std::string& sequence,
                               const std::vector<Method>& methods) {
  std::vector<std::string> names;
  names.reserve(history.points.size());
  for (const HistoryPoint& point : history.points) names.push_back(point.name);

  std::map<Figure, Chart> charts;
  std::string tables;
  for (const HistoryLine& line : history.lines) {
    if (line.sequence != sequence) continue;
    for (const Trend& trend : line.trends) {
      const Figure& figure = trend.figure;
      const ChartScale scale =
          figure.ideal() > 0 ? ChartScale::kLogarithmic : ChartScale::kFromZero;
      const Chart blank{figure.Label(), "", figure.Label(), scale, {}, {}, names};
      AddTrend(trend, line.method, ColourOf(line.method, methods),
               charts.try_emplace(figure, blank).first->second);
    }
    ReportTable table = TrendTable(history, line);
    const std::string title = std::exchange(table.title, "");
    tables += DetailsHtml(title, TableHtml(table));
  }
  ChartGroup group{"Trends on " + sequence, "Geometric means over seeds.", {}};
  for (auto& [figure, chart] : charts) group.charts.push_back(std::move(chart));
  return ChartsHtml({group}) + tables;
}

}  // namespace

std::string HistoryText(const History& history) {
  std::string text;
  for (const HistoryLine& line : history.lines) text += TableText(TrendTable(history, line));
  return text + TableText(StepsTable(history)) + PlainText(HistoryStatement(history).Text()) + '\n';
}

std::string HistoryPage(const History& history) {
  std::vector<Method> methods;
  for (const HistoryLine& line : history.lines) {
    if (std::ranges::count(methods, line.method) == 0) methods.push_back(line.method);
  }
  std::vector<Pane> panes;
  for (const HistoryLine& line : history.lines) {
    if (std::ranges::count(panes, line.sequence, &Pane::name) > 0) continue;
    panes.push_back({line.sequence, SequenceTrendsHtml(history, line.sequence, methods)});
  }
  ReportTable reports{"", {{"Report"}, {"Commit"}, {"Made"}, {"File"}}, {}, 4};
  for (const HistoryPoint& point : history.points) {
    reports.rows.push_back({point.name, point.provenance.commit, point.created_utc, point.source});
  }
  const Statement statement = HistoryStatement(history);
  const std::vector<std::string> facts = {CountOf(history.points.size(), "report"),
                                          CountOf(panes.size(), "sequence")};
  return PageHtml("History", facts,
                  StatementsHtml({&statement, 1}) + WarningsHtml(history.warnings) +
                      TableHtml(StepsTable(history)) + SwitchHtml("Sequence", panes) +
                      DetailsHtml("The reports", TableHtml(reports)));
}

}  // namespace rivio
