#include <fmt/core.h>
#include <algorithm>
#include <cmath>

#include "common/text/display.h"
#include "report/tables/history_tables.h"

namespace rivio {
namespace {

std::string DescribeStep(const History& history, const FigureStep& step) {
  const GateCheck& check = step.check;
  return fmt::format("{} is {}: {} to {} ({}) since {}", check.figure.Label(), Name(check.verdict),
                     FormatFigure(check.baseline), FormatFigure(check.current),
                     FormatChangeOf(check.figure, check.change),
                     history.points[step.since_point].name);
}

}  // namespace

ReportTable TrendTable(const History& history, const HistoryLine& line) {
  ReportTable table{
      fmt::format("{}: {}", line.sequence, line.method.Label()), {{"Report"}, {"Finished"}}, {}};
  for (const Trend& trend : line.trends) table.header.emplace_back(ColumnLabel(trend.figure));
  for (size_t point = 0; point < history.points.size(); ++point) {
    if (line.runs[point] == 0) continue;
    CellRow row = {history.points[point].name,
                   FinishedCell(line.runs[point], line.failed[point],
                                point < line.doubtful.size() ? line.doubtful[point] : 0)};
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

std::string HistoryText(const History& history) {
  std::string text;
  for (const HistoryLine& line : history.lines) text += TableText(TrendTable(history, line));
  if (!history.note.empty()) text += history.note + '\n';
  return text + TableText(StepsTable(history)) + PlainText(HistoryStatement(history).Text()) + '\n';
}

}  // namespace rivio
