#include <fmt/core.h>

#include <algorithm>
#include <cctype>

#include "common/text/display.h"
#include "comparison/notices.h"
#include "report/stress_report.h"
#include "report/tables/verdict_tables.h"

namespace rivio {
namespace {

StressVerdict StressVerdictOf(const StressOutcome& outcome, const StressMetric& metric) {
  const auto found = outcome.differences.find(metric.key);
  return found == outcome.differences.end() ? StressVerdict::kNoClearDifference
                                            : found->second.verdict;
}

int StressFailuresOf(const StressOutcome& outcome) {
  return static_cast<int>(std::ranges::count_if(
      outcome.trials, [](const StressTrial& trial) { return trial.failure.has_value(); }));
}

std::string StressValueText(const StressOutcome& outcome, const StressMetric& metric) {
  if (metric.key == kStressFailureRate.key) {
    return fmt::format("{}/{}", StressFailuresOf(outcome), outcome.trials.size());
  }
  const auto found = outcome.summary.find(metric.key);
  return found == outcome.summary.end() ? "-" : FormatFigure(found->second.value);
}

std::string ListInWords(std::span<const std::string> items) {
  if (items.size() == 1) return items.front();
  return fmt::format("{} and {}", JoinText(items.first(items.size() - 1), ", "), items.back());
}

/// As in "ri-msckf is better than msckf in yaw drift (1.20 against 2.31 deg)".
std::vector<std::string> DifferencesAt(const StressLevel& level) {
  std::vector<std::string> clauses;
  const StressOutcome& first = level.filters.front();
  for (const StressOutcome& outcome : level.filters) {
    for (const auto& [verdict, relation] : {std::pair(StressVerdict::kBetter, "is better than"),
                                            std::pair(StressVerdict::kWorse, "is worse than"),
                                            std::pair(StressVerdict::kDifferent, "differs from")}) {
      std::vector<std::string> metrics;
      for (const StressMetric& metric : kStressMetrics) {
        if (StressVerdictOf(outcome, metric) != verdict) continue;
        metrics.push_back(fmt::format(
            "{} ({} against {}{}{})", metric.name, StressValueText(outcome, metric),
            StressValueText(first, metric), metric.unit.empty() ? "" : " ", metric.unit));
      }
      if (metrics.empty()) continue;
      clauses.push_back(fmt::format("{} {} {} in {}", outcome.filter, relation, first.filter,
                                    ListInWords(metrics)));
    }
  }
  std::vector<std::string> doubtful;
  for (const StressOutcome& outcome : level.filters) {
    if (outcome.IsAllDoubtful()) doubtful.push_back(outcome.filter);
  }
  if (!doubtful.empty())
    clauses.push_back(fmt::format("no run of {} is free of doubt", ListInWords(doubtful)));
  return clauses;
}

/// Finding no difference says little unless the reader knows what could have been missed.
std::string WhatRemainsPossible(const StressLevel& level) {
  std::vector<std::string> ranges;
  for (const StressMetric& metric : {kStressPositionError, kStressYawDrift}) {
    std::vector<double> ends;
    for (const StressOutcome& outcome : level.filters) {
      const auto found = outcome.differences.find(metric.key);
      if (found == outcome.differences.end()) continue;
      ends.insert(ends.end(), {found->second.low.value_or(0), found->second.high.value_or(0)});
    }
    if (ends.empty()) continue;
    ranges.push_back(fmt::format(
        "{} in {}", FormatInterval({}, {std::ranges::min(ends), std::ranges::max(ends)}),
        metric.name));
  }
  if (ranges.empty()) return "too few runs finished to compare their errors";
  return fmt::format("the change from {} could still be {}", level.filters.front().filter,
                     JoinText(ranges, ", and "));
}

std::string FailuresSentence(const StressLevel& level, std::string_view where) {
  std::vector<std::string> counts;
  for (const StressOutcome& outcome : level.filters) {
    if (const int failures = StressFailuresOf(outcome); failures > 0) {
      counts.push_back(fmt::format("{} in {} of {}", outcome.filter, failures,
                                   CountOf(outcome.trials.size(), "run")));
    }
  }
  return counts.empty() ? "" : fmt::format(" These failed {}: {}.", where, ListInWords(counts));
}

/// For a level with nothing to compare.
Statement LoneStatement(const std::string& title, const StressLevel& level,
                        const std::string& where) {
  const StressOutcome& outcome = level.filters.front();
  const std::string failures = FailuresSentence(level, "there");
  return {fmt::format("{}: {} has a position error of {} m{}.", title, outcome.filter,
                      StressValueText(outcome, kStressPositionError), where),
          failures.empty() ? "" : failures.substr(1)};
}

Statement BaselineStatement(const StressLevel& baseline) {
  if (baseline.filters.size() == 1) return LoneStatement("Baseline", baseline, "");
  const std::string failures = FailuresSentence(baseline, "there");
  if (!baseline.ShowsDifference()) {
    return {"Baseline: the filters show no clear difference.",
            fmt::format("There, {}.{}", WhatRemainsPossible(baseline), failures)};
  }
  return {"Baseline: the filters differ before any hardship is raised.",
          fmt::format("There, {}.{}", JoinText(DifferencesAt(baseline), "; "), failures),
          Tone::kBest};
}

Statement LadderStatement(const StressStudy& study, const StressLadder& ladder) {
  const StressLevel& top = ladder.levels.back();
  if (top.filters.size() == 1)
    return LoneStatement(ladder.title, top, fmt::format(" at {:g} {}", top.level, ladder.unit));
  const std::string failures = FailuresSentence(top, fmt::format("at {:g}", top.level));
  if (!ladder.differs_from) {
    return {fmt::format("{}: the filters never clearly differ, up to {:g} {}.", ladder.title,
                        top.level, ladder.unit),
            fmt::format("At that level, {}.{}", WhatRemainsPossible(top), failures)};
  }
  std::string evidence;
  std::vector<std::string> unclear;
  for (const StressLevel& level : ladder.levels) {
    if (level.level < *ladder.differs_from) continue;
    if (!level.ShowsDifference()) {
      unclear.push_back(StressLevelName(study, level));
    } else if (level.level == *ladder.differs_from || &level == &top) {
      evidence += fmt::format("{}At {:g}, {}.", evidence.empty() ? "" : " ", level.level,
                              JoinText(DifferencesAt(level), "; "));
    }
  }
  if (!unclear.empty()) {
    evidence += fmt::format(" The difference is not clear at {}.", ListInWords(unclear));
  }
  const bool already = study.baseline.ShowsDifference();
  return {fmt::format("{}: the filters differ from {:g} {}{}.", ladder.title, *ladder.differs_from,
                      ladder.unit, already ? ", as they do at the baseline" : ""),
          evidence + failures, Tone::kBest};
}

TableCell StressCell(const StressOutcome& outcome, const StressMetric& metric, bool with_changes) {
  TableCell cell(StressValueText(outcome, metric));
  const auto found = outcome.differences.find(metric.key);
  if (found == outcome.differences.end()) return cell;
  const StressDifference& difference = found->second;
  if (with_changes && difference.low && difference.high) {
    cell.note = fmt::format("({})", FormatInterval({}, {*difference.low, *difference.high}));
  }
  constexpr std::array kTones = {Tone::kPlain, Tone::kGood, Tone::kBad, Tone::kPlain};
  cell.tone = kTones.at(static_cast<size_t>(difference.verdict));
  if (difference.verdict != StressVerdict::kNoClearDifference) cell.text += "*";
  return cell;
}

}  // namespace

std::string StressLevelName(const StressStudy& study, const StressLevel& level) {
  return &level == &study.baseline ? "baseline" : fmt::format("{:g}", level.level);
}

std::string StressMetricLabel(const StressMetric& metric) {
  std::string label(metric.name);
  label.front() = static_cast<char>(std::toupper(label.front()));
  return metric.unit.empty() ? label : fmt::format("{} ({})", label, metric.unit);
}

std::vector<const StressLevel*> StressLevelsOf(const StressStudy& study,
                                               const StressLadder& ladder) {
  std::vector<const StressLevel*> levels = {&study.baseline};
  for (const StressLevel& level : ladder.levels) levels.push_back(&level);
  return levels;
}

std::vector<Statement> StressStatements(const StressStudy& study) {
  std::vector<Statement> statements = {BaselineStatement(study.baseline)};
  for (const StressLadder& ladder : study.ladders)
    statements.push_back(LadderStatement(study, ladder));
  return statements;
}

ReportTable StressTable(const StressStudy& study, const StressLadder& ladder, bool with_changes) {
  ReportTable table{ladder.setting, {{"Level"}, {"Filter"}}, {}, 2};
  for (const StressMetric& metric : kStressMetrics)
    table.header.emplace_back(StressMetricLabel(metric));
  table.header.emplace_back("Doubtful");
  for (const StressLevel* level : StressLevelsOf(study, ladder)) {
    for (const StressOutcome& outcome :
         std::span(level->filters).first(ladder.levels.back().filters.size())) {
      CellRow row = {StressLevelName(study, *level), outcome.filter};
      for (const StressMetric& metric : kStressMetrics)
        row.push_back(StressCell(outcome, metric, with_changes));
      row.emplace_back(fmt::format("{}/{}",
                                   std::ranges::count(outcome.trials, true, &StressTrial::doubtful),
                                   outcome.trials.size()));
      table.rows.push_back(std::move(row));
    }
  }
  return table;
}

std::string StressMethodNote(const StressReport& report) {
  const bool is_online = report.settings.at("online") == SettingValue(true);
  const std::string of_systems = report.study.baseline.filters.back().external
                                     ? "Another system gets a copy of the recording with IMU noise "
                                       "or blackouts, and loses no tracks. The other "
                                       "hardships act inside rivio, so it has no part in them. An "
                                       "offline filter is no fair rival for it. "
                                     : "";
  return of_systems +
         fmt::format(
             "Each filter is set against {} on the same draws, with {}. So that the seeds differ, "
             "even "
             "the baseline loses a random {:g}% of the tracks. The statements, and the stars in "
             "the "
             "tables, allow for all {} comparisons: the chance of any false difference among them "
             "is at "
             "most 5%. A change of under {:.0f}%, or {:.0f}% in NEES, counts as none. They speak "
             "of this "
             "recording only. The runs of rivio are {}",
             report.study.baseline.filters.front().filter, CountOf(report.repeats, "seed"),
             100 * std::get<double>(report.settings.at("hardship.track_loss")),
             report.study.comparisons, 100 * kStressPositionError.smallest_change,
             100 * kStressNees.smallest_change, is_online ? "online." : kOfflineMeaning);
}

}  // namespace rivio
