#include <fmt/core.h>

#include <algorithm>
#include <filesystem>

#include "comparison/history_scores.h"
#include "comparison/inference.h"
#include "comparison/regression.h"

namespace rivio {
namespace {

/// Of a figure's false-alarm budget at one point, the share for the test against slow drift.
constexpr double kDriftShare = 0.2;

std::vector<HistoryPoint> PointsOf(std::span<const Scoreboard> boards) {
  std::vector<HistoryPoint> points;
  std::map<std::string, int> uses;
  for (const Scoreboard& board : boards) {
    const Provenance& made = board.provenance;
    points.push_back(
        {made.label.empty() ? made.commit : made.label, board.source, made, board.created_utc});
    ++uses[points.back().name];
  }
  for (HistoryPoint& point : points) {
    if (uses[point.name] == 1) continue;
    const std::filesystem::path file = point.source;
    const auto place =
        file.filename() == "report.json" ? file.parent_path().filename() : file.stem();
    point.name = fmt::format("{} ({})", place.string(), point.name);
  }
  return points;
}

/// Why a point's figures say nothing about an earlier one's; empty if they do.
std::string BreakBetween(const Scoreboard& before, const Scoreboard& after,
                         const std::string& sequence) {
  if (before.scoring != after.scoring) return "has other scoring rules";
  return RecordingMismatch(before.FindSequence(sequence)->fingerprints,
                           after.FindSequence(sequence)->fingerprints);
}

/// A line's runs at each point, with the points that begin a new series.
struct LineRuns {
  std::vector<const ScoreEntry*> entries;  ///< Null where there are none.
  std::set<size_t> breaks;
};

LineRuns FollowRuns(std::span<const Scoreboard> boards, HistoryLine& line) {
  LineRuns runs;
  std::optional<size_t> last;
  const Scoreboard* last_read = nullptr;
  for (size_t point = 0; point < boards.size(); ++point) {
    const ScoreEntry* entry = boards[point].Find(line.sequence, line.method);
    runs.entries.push_back(entry);
    line.runs.push_back(entry != nullptr ? static_cast<int>(entry->trials.size()) : 0);
    line.failed.push_back(entry != nullptr ? entry->Failures() : 0);
    line.doubtful.push_back(entry != nullptr ? entry->DoubtfulRuns() : 0);
    if (entry == nullptr) {
      if (last && *last + 1 == point) line.events.push_back({point, "is missing"});
      continue;
    }
    if (line.failed[point] != (last ? line.failed[*last] : 0)) {
      line.events.push_back(
          {point, line.failed[point] == 0
                      ? "no longer fails"
                      : fmt::format("fails {} of {} runs", line.failed[point], line.runs[point])});
    }
    if (line.doubtful[point] > 0 && line.doubtful[point] != (last ? line.doubtful[*last] : 0)) {
      line.events.push_back({point, fmt::format("is doubtful in {} of {} runs",
                                                line.doubtful[point], line.runs[point])});
    } else if (last && line.doubtful[*last] > 0 && line.doubtful[point] == 0 &&
               std::ranges::any_of(entry->trials, &Trial::judged_itself) &&
               line.failed[point] == 0) {
      line.events.push_back({point, "is no longer doubtful"});
    }
    last = point;
    if (line.failed[point] == line.runs[point]) continue;
    const std::string obstacle =
        last_read != nullptr ? BreakBetween(*last_read, boards[point], line.sequence) : "";
    if (!obstacle.empty()) {
      line.events.push_back({point, obstacle + ", so it is not compared with what came before"});
      runs.breaks.insert(point);
    }
    last_read = &boards[point];
  }
  return runs;
}

void FillValues(const LineRuns& runs, Trend& trend) {
  for (const ScoreEntry* entry : runs.entries) {
    const auto values =
        entry != nullptr ? TrialValues(*entry, trend.figure) : std::vector<double>();
    trend.values.emplace_back();
    if (!values.empty()) trend.values.back() = TypicalValue(trend.figure, values);
  }
}

/// Each point is gated against the one before it, and against the first since the last step.
void FindSteps(const LineRuns& runs, double false_alarm, const Tolerances& tolerances,
               Trend& trend) {
  std::vector<size_t> level;
  const auto stepped = [&](size_t since, size_t point, double share) {
    const auto shift = ShiftOf(*runs.entries[since], *runs.entries[point], trend.figure);
    const GateCheck check =
        JudgeShift(trend.figure, shift.value_or(FigureShift{}), share * false_alarm, tolerances);
    if (check.verdict != Verdict::kNoClearDifference) trend.steps.push_back({point, since, check});
    return check.verdict != Verdict::kNoClearDifference;
  };
  for (size_t point = 0; point < trend.values.size(); ++point) {
    if (runs.breaks.contains(point)) level.clear();
    if (!trend.values[point]) continue;
    if ((!level.empty() && stepped(level.back(), point, 1 - kDriftShare)) ||
        (level.size() > 1 && stepped(level.front(), point, kDriftShare))) {
      level.clear();
    }
    level.push_back(point);
  }
}

std::vector<HistoryLine> EmptyLinesOf(std::span<const Scoreboard> boards) {
  std::vector<HistoryLine> lines;
  for (const Scoreboard& board : boards) {
    for (const ScoreEntry& entry : board.entries) {
      auto line = std::ranges::find_if(lines, [&entry](const HistoryLine& other) {
        return other.method == entry.method && other.sequence == entry.sequence;
      });
      if (line == lines.end())
        line = lines.insert(line, {entry.sequence, entry.method, {}, {}, {}, {}});
      for (const Figure& figure : entry.Figures()) {
        if (figure.length > 0 || figure.measure == Measure::kApePositionYaw) continue;
        const auto place = std::ranges::lower_bound(line->trends, figure, {}, &Trend::figure);
        if (place == line->trends.end() || place->figure != figure) {
          line->trends.insert(place, {figure, {}, {}});
        }
      }
    }
  }
  return lines;
}

}  // namespace

History HistoryOf(std::span<const Scoreboard> boards, const Tolerances& tolerances) {
  History history{PointsOf(boards), EmptyLinesOf(boards), {}};
  double total_weight = 0;
  for (const HistoryLine& line : history.lines) {
    for (const Trend& trend : line.trends) total_weight += GateWeightOf(trend.figure, tolerances);
  }
  for (HistoryLine& line : history.lines) {
    const LineRuns runs = FollowRuns(boards, line);
    for (Trend& trend : line.trends) {
      FillValues(runs, trend);
      // Each point has the budget of one gate, split between steps up and steps down.
      const double weight = GateWeightOf(trend.figure, tolerances);
      if (weight > 0)
        FindSteps(runs, 0.5 * kFalseAlarmBudget * weight / total_weight, tolerances, trend);
    }
  }
  return history;
}

}  // namespace rivio
