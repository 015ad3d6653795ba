#include "report/tables/history_tables.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "common/lists.h"
#include "common/text/display.h"

namespace rivio {
namespace {

std::string DescribeStep(const History& history, const FigureStep& step) {
  const GateCheck& check = step.check;
  return fmt::format("{} is {}: {} to {} ({}) since {}", check.figure.Label(), Name(check.verdict),
                     FormatFigure(check.baseline), FormatFigure(check.current),
                     FormatChangeOf(check.figure, check.change),
                     history.points[step.since_point].name);
}

void AddAtMost(std::vector<CellRow> rows, size_t most, ReportTable& table) {
  if (rows.size() > most) {
    rows[most - 1] = {{}, {}, {}, fmt::format("and {} more", rows.size() - most + 1)};
    rows.resize(most);
  }
  AddAll(table.rows, std::move(rows));
}

}  // namespace

ReportTable TrendTable(const History& history, const HistoryLine& line, size_t first_point) {
  ReportTable table{
      fmt::format("{}: {}", line.sequence, line.method.Label()), {{"Report"}, {"Finished"}}, {}};
  for (const Trend& trend : line.trends) table.header.emplace_back(ColumnLabel(trend.figure));
  for (size_t point = first_point; point < history.points.size(); ++point) {
    if (line.runs[point] == 0) continue;
    CellRow row = {TableCell(history.points[point].name,
                             history.points[point].acceptances.empty() ? "" : "(accepted)"),
                   FinishedCell(line.runs[point], line.failed[point],
                                point < line.doubtful.size() ? line.doubtful[point] : 0)};
    for (const Trend& trend : line.trends) {
      TableCell& cell = row.emplace_back(FormatFigure(trend.values[point].value_or(NAN)));
      const auto step = std::ranges::find(trend.steps, point, &FigureStep::point);
      if (step == trend.steps.end()) continue;
      cell.note = Name(step->check.verdict);
      cell.tone = ToneOf(step->check.verdict);
    }
    table.rows.push_back(std::move(row));
  }
  return table;
}

ReportTable StepsTable(const History& history, const StepLimits& limits) {
  std::map<size_t, std::vector<CellRow>> by_point;
  for (const std::vector<HistoryLine>* lines : {&history.summary, &history.lines}) {
    for (const HistoryLine& line : *lines) {
      const auto add = [&](size_t point, const std::string& what) {
        by_point[point].push_back({{}, line.sequence, line.method.Label(), what});
      };
      for (const HistoryEvent& event : line.events) add(event.point, event.what);
      for (const Trend& trend : line.trends) {
        for (const FigureStep& step : trend.steps) add(step.point, DescribeStep(history, step));
      }
    }
  }
  for (size_t point = 0; point < history.points.size(); ++point) {
    if (!history.points[point].acceptances.empty()) by_point[point];
  }
  ReportTable table{"Steps", {{"At"}, {"Sequence"}, {"Filter"}, {"What changed"}}, {}, 4};
  if (by_point.size() > limits.points)
    table.title =
        fmt::format("The last {} of {} reports with steps", limits.points, by_point.size());
  while (by_point.size() > limits.points) by_point.erase(by_point.begin());
  for (auto& [index, rows] : by_point) {
    const HistoryPoint& point = history.points[index];
    std::vector<CellRow> causes;
    for (const Difference& each : point.differences)
      causes.push_back(
          {{},
           {},
           {},
           fmt::format("{} went from {} to {}", each.what, each.baseline, each.current)});
    const size_t first = table.rows.size();
    AddAtMost(std::move(rows), limits.rows, table);
    AddAtMost(std::move(causes), limits.rows, table);
    for (const Acceptance& each : point.acceptances) {
      table.rows.push_back(
          {{},
           each.sequences.size() == 1 ? each.sequences.front()
                                      : CountOf(each.sequences.size(), "sequence"),
           {},
           JoinText(std::array<std::string, 2>{"accepted as the baseline", each.why}, ": ")});
    }
    table.rows[first].front() = point.name;
  }
  return table;
}

Statement HistoryStatement(const History& history) {
  std::set<size_t> marked;
  std::set<size_t> worse;
  for (const std::vector<HistoryLine>* lines : {&history.summary, &history.lines}) {
    for (const HistoryLine& line : *lines) {
      for (const HistoryEvent& event : line.events) marked.insert(event.point);
      for (const Trend& trend : line.trends) {
        for (const FigureStep& step : trend.steps) {
          marked.insert(step.point);
          if (step.check.verdict == Verdict::kWorse) worse.insert(step.point);
        }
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
  constexpr size_t kLatestPoints = 12;
  constexpr size_t kMostTables = 6;
  constexpr StepLimits kLimits = {10, 6};
  const size_t first = history.points.size() - std::min(history.points.size(), kLatestPoints);
  const bool shows_lines = history.summary.empty() || history.lines.size() <= kMostTables;
  std::string text;
  if (shows_lines) {
    for (const HistoryLine& line : history.lines)
      text += TableText(TrendTable(history, line, first));
  }
  for (const HistoryLine& line : history.summary)
    text += TableText(TrendTable(history, line, first));
  text += TableText(StepsTable(history, kLimits));
  if (first > 0 || !shows_lines)
    text += "The page that --out writes has every report and every sequence.\n";
  if (!history.note.empty()) text += history.note + '\n';
  return text + PlainText(HistoryStatement(history).Text()) + '\n' + std::string(kFalseStepNote) +
         '\n';
}

}  // namespace rivio
