#include <algorithm>
#include <cmath>
#include <utility>

#include "common/lists.h"
#include "common/text/display.h"
#include "report/charts/run_charts.h"
#include "report/history.h"
#include "report/html/page.h"
#include "report/series.h"
#include "report/tables/history_tables.h"

namespace rivio {
namespace {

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

std::string SequenceTrendsHtml(const History& history, std::span<const HistoryLine> lines,
                               const std::string& sequence, const std::vector<Method>& methods) {
  const std::vector<std::string> names = Mapped(history.points, &HistoryPoint::name);

  std::map<Figure, Chart> charts;
  std::string tables;
  for (const HistoryLine& line : lines) {
    if (line.sequence != sequence) continue;
    for (const Trend& trend : line.trends) {
      const Figure& figure = trend.figure;
      Chart blank = BlankChartOf(figure);
      blank.categories = names;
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

std::string HistoryPage(const History& history) {
  std::vector<Method> methods;
  for (const HistoryLine& line : history.lines) AddOnce(methods, line.method);
  std::vector<Pane> panes;
  size_t pools = 0;
  for (const std::vector<HistoryLine>* lines : {&history.summary, &history.lines}) {
    pools = panes.size();
    for (const HistoryLine& line : *lines) {
      if (std::ranges::count(panes, line.sequence, &Pane::name) > 0) continue;
      panes.push_back({line.sequence, SequenceTrendsHtml(history, *lines, line.sequence, methods)});
    }
  }
  ReportTable reports{"", {{"Report"}, {"Commit"}, {"Made"}, {"File"}}, {}, 4};
  for (const HistoryPoint& point : history.points) {
    reports.rows.push_back({point.name, point.provenance.commit, point.created_utc, point.source});
  }
  const Statement statement = HistoryStatement(history);
  const std::vector<std::string> facts = {CountOf(history.points.size(), "report"),
                                          CountOf(panes.size() - pools, "sequence")};
  return PageHtml("History", facts,
                  StatementsHtml({&statement, 1}) + WarningsHtml(history.warnings) +
                      NoteHtml(kFalseStepNote) + NoteHtml(history.note) +
                      TableHtml(StepsTable(history)) + SwitchHtml("Sequence", panes) +
                      DetailsHtml("The reports", TableHtml(reports)));
}

}  // namespace rivio
