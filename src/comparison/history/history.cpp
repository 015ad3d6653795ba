#include "comparison/history/history.h"

#include <fmt/core.h>

#include <algorithm>
#include <filesystem>
#include <memory>
#include <span>

#include "common/lists.h"
#include "comparison/statistics/change_points.h"
#include "comparison/statistics/inference.h"

namespace rivio {
namespace {

/// One method's runs on one sequence, at each point of a history.
struct LineRuns {
  std::vector<const ScoreEntry*> entries;  ///< Null where there are none.
  std::set<size_t> breaks;                 ///< Nothing is compared across these points.

  bool is_seedless() const;
  RunSeries SeriesOf(const Figure& figure) const;
};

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

/// Why a report's figures say nothing about an earlier one's; empty if they do.
std::string BreakBetween(const Scoreboard& before, const Scoreboard& after,
                         const std::string& sequence) {
  if (before.scoring != after.scoring) return "has other scoring rules";
  return RecordingMismatch(before.FindSequence(sequence)->fingerprints,
                           after.FindSequence(sequence)->fingerprints);
}

/// Fills in the counts and the events of `line`.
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

std::vector<Difference> DifferencesBetween(const Scoreboard& before, const Scoreboard& after) {
  std::vector<Difference> differences = DifferencesOf(before.settings, after.settings);
  AddAll(differences, DifferencesOf(before.scoring, after.scoring));
  AddAll(differences, DifferencesOf({{"rivio's commit", before.provenance.commit}},
                                    {{"rivio's commit", after.provenance.commit}}));
  for (const ScoredSequence& sequence : before.sequences) {
    if (const ScoredSequence* other = after.FindSequence(sequence.name))
      AddAll(differences, DifferencesOf(sequence, *other));
  }
  return differences;
}

/// By the identities of their results. Takes out the baselines whose latest result is there.
std::multimap<std::string, Acceptance> TakeAcceptances(std::vector<Scoreboard>& boards) {
  std::set<std::string> results;
  std::multimap<std::string, Acceptance> acceptances;
  std::set<std::pair<std::string, std::vector<std::string>>> seen;
  for (const Scoreboard& board : boards) {
    if (board.acceptances.empty()) results.insert(board.Identity());
    for (const Acceptance& each : board.acceptances) {
      if (seen.emplace(each.result, each.sequences).second) acceptances.emplace(each.result, each);
    }
  }
  std::erase_if(boards, [&](const Scoreboard& board) {
    return !board.acceptances.empty() && results.contains(board.Identity());
  });
  return acceptances;
}

void AddTrendOf(const Figure& figure, HistoryLine& line) {
  const auto place = std::ranges::lower_bound(line.trends, figure, {}, &Trend::figure);
  if (place == line.trends.end() || place->figure != figure)
    line.trends.insert(place, {figure, {}, {}});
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
        if (figure.length > 0 || !figure.is_judged() || figure.measure == Measure::kApePositionYaw)
          continue;
        if (figure.measure == Measure::kEstimatorTime && !entry.Values({Measure::kTime}).empty())
          continue;
        AddTrendOf(figure, *line);
      }
    }
  }
  return lines;
}

/// The lines that a trend rests on: its own, or for a summary those of its sequences.
using Panel = std::vector<const LineRuns*>;

/// Nothing where any of the lines lacks the figure, since a mean over the rest would jump.
std::optional<double> TypicalOver(const Panel& panel, const Figure& figure, PointRange range) {
  std::vector<double> of_lines;
  for (const LineRuns* runs : panel) {
    std::vector<double> values;
    for (size_t point = range.begin; point < range.end; ++point) {
      if (const ScoreEntry* entry = runs->entries[point]) AddAll(values, entry->Values(figure));
    }
    if (values.empty()) return std::nullopt;
    of_lines.push_back(TypicalValue(figure, values));
  }
  return TypicalValue(figure, of_lines);
}

class StepFinder {
 public:
  StepFinder(const History& history, const Tolerances& tolerances)
      : points_(history.points.size()), tolerances_(tolerances) {}

  /// `share` is its claim on the risk, beside a single line's.
  void Add(Trend& trend, const Panel& panel, double share) {
    for (size_t point = 0; point < points_; ++point)
      trend.values.push_back(TypicalOver(panel, trend.figure, {point, point + 1}));
    const double weight = share * GateWeightOf(trend.figure, tolerances_);
    if (weight > 0) searches_.push_back({&trend, panel, weight});
  }

  /// The surest trends go first, so that they place the steps which the others share.
  void Find() {
    std::ranges::stable_sort(searches_, std::greater(), &Search::weight);
    double total_weight = 0;
    for (const Search& search : searches_) total_weight += search.weight;
    for (const Search& search : searches_)
      Find(search, kRiskOfFalseStep * search.weight / total_weight);
  }

 private:
  struct Search {
    Trend* trend = nullptr;
    Panel panel;
    double weight = 0;
  };

  void Find(const Search& search, double risk) {
    const Figure& figure = search.trend->figure;
    std::vector<RunSeries> series;
    std::set<size_t> ends = {points_};
    for (const LineRuns* runs : search.panel) {
      series.push_back(runs->SeriesOf(figure));
      ends.insert(runs->breaks.begin(), runs->breaks.end());
    }
    const double tolerance = LogDifferenceOf(figure, tolerances_.Of(figure));
    size_t begin = 0;
    for (const size_t end : ends) {
      const double share = static_cast<double>(end - begin) / static_cast<double>(points_);
      for (const ChangePoint& change :
           FindChangePoints(series, {{begin, end}, tolerance, share * risk, suspects_}))
        AddStep(change, search, tolerance);
      begin = end;
    }
  }

  void AddStep(const ChangePoint& change, const Search& search, double tolerance) {
    const Figure& figure = search.trend->figure;
    Panel on_both = search.panel;
    std::erase_if(on_both, [&](const LineRuns* runs) {
      return !TypicalOver({runs}, figure, change.before) ||
             !TypicalOver({runs}, figure, change.after);
    });
    const Shift& shift = change.shift;
    const GateCheck check = {figure,
                             TypicalOver(on_both, figure, change.before).value_or(0),
                             TypicalOver(on_both, figure, change.after).value_or(0),
                             ChangeOf(figure, shift.mean),
                             ChangeOf(figure, std::max(tolerance, change.margin)),
                             ChangeOf(figure, shift.mean + change.margin),
                             shift.mean > 0 ? Verdict::kWorse : Verdict::kBetter,
                             shift.paired};
    search.trend->steps.push_back({change.after.begin, change.before.begin, check});
    suspects_.insert(change.after.begin);
  }

  size_t points_;
  const Tolerances& tolerances_;
  std::vector<Search> searches_;
  std::set<size_t> suspects_;
};

/// The lines of each method on each kind of data, by their places, where there are several.
std::vector<std::pair<HistoryLine, std::vector<size_t>>> GroupsOf(
    const History& history, std::span<const Scoreboard> boards) {
  std::map<std::string, DataKind> kinds;
  std::set<DataKind> all_kinds;
  for (const Scoreboard& board : boards) {
    for (const ScoredSequence& sequence : board.sequences) {
      if (!sequence.data || sequence.scored_share < kLeastPooledShare) continue;
      all_kinds.insert(kinds[sequence.name] = *sequence.data);
    }
  }
  std::vector<std::pair<HistoryLine, std::vector<size_t>>> groups;
  for (size_t i = 0; i < history.lines.size(); ++i) {
    const HistoryLine& line = history.lines[i];
    if (!kinds.contains(line.sequence)) continue;
    const std::string name =
        PoolName(all_kinds.size() > 1 ? std::optional(kinds[line.sequence]) : std::nullopt);
    auto group = std::ranges::find_if(groups, [&](const auto& each) {
      return each.first.method == line.method && each.first.sequence == name;
    });
    if (group == groups.end()) {
      const std::vector<int> zeros(boards.size());
      group = groups.insert(group, {{name, line.method, zeros, zeros, {}, {}, zeros}, {}});
    }
    group->second.push_back(i);
    HistoryLine& summary = group->first;
    for (const auto counts : {&HistoryLine::runs, &HistoryLine::failed, &HistoryLine::doubtful})
      std::ranges::transform(summary.*counts, line.*counts, (summary.*counts).begin(), std::plus());
    for (const Trend& trend : line.trends) AddTrendOf(trend.figure, summary);
  }
  std::erase_if(groups, [](const auto& group) { return group.second.size() < 2; });
  return groups;
}

void FindSteps(std::span<const Scoreboard> boards, const Tolerances& tolerances, History& history) {
  std::vector<LineRuns> runs;
  runs.reserve(history.lines.size());
  StepFinder finder(history, tolerances);
  for (HistoryLine& line : history.lines) {
    runs.push_back(FollowRuns(boards, line));
    for (Trend& trend : line.trends) finder.Add(trend, {&runs.back()}, 1);
  }
  const auto groups = GroupsOf(history, boards);
  history.summary.reserve(groups.size());
  for (const auto& [summary, members] : groups) {
    for (Trend& trend : history.summary.emplace_back(summary).trends) {
      Panel panel;
      for (const size_t i : members) {
        if (std::ranges::count(history.lines[i].trends, trend.figure, &Trend::figure) > 0)
          panel.push_back(&runs[i]);
      }
      // A change of code mostly touches all sequences, so their mean gets half the risk.
      finder.Add(trend, panel, panel.size() > 1 ? static_cast<double>(panel.size()) : 0);
    }
  }
  finder.Find();
}

}  // namespace

History HistoryOf(std::vector<Scoreboard> boards, const Tolerances& tolerances) {
  std::multimap<std::string, Acceptance> acceptances = TakeAcceptances(boards);
  History history{PointsOf(boards), EmptyLinesOf(boards), {}};
  for (size_t i = 0; i < boards.size(); ++i) {
    if (i > 0) history.points[i].differences = DifferencesBetween(boards[i - 1], boards[i]);
    while (auto found = acceptances.extract(boards[i].Identity()))
      history.points[i].acceptances.push_back(std::move(found.mapped()));
  }
  FindSteps(boards, tolerances, history);
  return history;
}

SpreadLookup SpreadIn(std::vector<Scoreboard> boards, const Scoreboard& baseline,
                      const Scoreboard& current, const Tolerances& tolerances) {
  std::erase_if(boards, [identity = current.Identity()](const Scoreboard& board) {
    return board.Identity() == identity;
  });
  for (Scoreboard& board : boards) {
    board.Keep([&](const ScoreEntry& entry) {
      return baseline.FindSequence(entry.sequence) != nullptr &&
             BreakBetween(baseline, board, entry.sequence).empty();
    });
  }
  const auto kept = std::make_shared<const std::vector<Scoreboard>>(std::move(boards));
  return [kept, tolerances](const ScoreEntry& entry, const Figure& figure) -> KnownSpread {
    LineRuns runs;
    for (const Scoreboard& board : *kept)
      runs.entries.push_back(board.Find(entry.sequence, entry.method));
    const RunSeries series = runs.SeriesOf(figure);
    if (series.seedless) return {{}, true};
    const ChangeSearch search = {
        {0, kept->size()}, LogDifferenceOf(figure, tolerances.Of(figure)), kRiskOfFalseStep};
    std::vector<PointRange> levels = {search.range};
    for (const ChangePoint& change : FindChangePoints({&series, 1}, search)) {
      levels.back().end = change.after.begin;
      levels.push_back({change.after.begin, search.range.end});
    }
    return {SpreadWithin(series, levels)};
  };
}

}  // namespace rivio
