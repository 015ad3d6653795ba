#include "comparison/history/lines.h"

#include <fmt/core.h>

#include <algorithm>

#include "comparison/statistics/inference.h"

namespace rivio {

bool LineRuns::is_seedless() const {
  bool repeats_agree = false;
  const ScoreEntry* last = nullptr;
  for (const ScoreEntry* entry : entries) {
    if (entry == nullptr) continue;
    if (entry->trials.size() > 1 && !entry->seedless) return false;
    // Another system's lone run that comes again in the next report is a repeat too.
    repeats_agree |=
        entry->seedless || (entry->external && !entry->trials[0].has_seed && last != nullptr &&
                            HaveSameResult(last->trials[0], entry->trials[0]));
    last = entry;
  }
  return repeats_agree;
}

RunSeries LineRuns::SeriesOf(const Figure& figure) const {
  const bool is_time = figure.aspect() == Aspect::kTime;
  RunSeries series = {{}, !is_time, is_seedless() && !is_time};
  for (const ScoreEntry* entry : entries) {
    std::vector<RunSample>& runs = series.points.emplace_back();
    if (entry == nullptr) continue;
    series.draws_are_known &= !entry->external;
    for (const Trial& trial : entry->trials) {
      if (!trial.values.contains(figure) || (series.seedless && trial.duplicate)) continue;
      runs.push_back({std::hash<std::string>()(trial.seed + trial.tracks),
                      LogError(figure, trial.values.at(figure))});
    }
  }
  return series;
}

std::string BreakBetween(const Scoreboard& before, const Scoreboard& after,
                         const std::string& sequence) {
  if (before.scoring != after.scoring) return "has other scoring rules";
  return RecordingMismatch(before.FindSequence(sequence)->fingerprints,
                           after.FindSequence(sequence)->fingerprints);
}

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

}  // namespace rivio
