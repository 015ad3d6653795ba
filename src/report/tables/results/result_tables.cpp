#include "report/tables/results/result_tables.h"

#include <fmt/format.h>

#include <algorithm>
#include <nlohmann/json.hpp>

#include "common/lists.h"
#include "common/text/display.h"
#include "common/text/nearest_name.h"
#include "report/json/json_archive.h"
#include "report/json/report_files.h"
#include "report/scoreboards.h"
#include "report/stress_report.h"
#include "report/tables/results/joined_results.h"
#include "rivio/common/error.h"

namespace rivio {
namespace {

/// Results that share their tables.
struct TableGroup {
  std::vector<ResultGrid> grids;  ///< At first, one for each metric that they have.
  std::vector<std::string> usual_metrics;
  std::string winner;  ///< What a verdict must find of it.
  std::vector<std::string> notices;
};

TableGroup GroupOf(std::vector<Scoreboard> boards) {
  const bool is_study = boards.front().headline.measure == Measure::kRmsPosition;
  JoinedResults joined = JoinResults(std::move(boards));
  std::set<Figure> figures;
  for (const ScoreEntry& entry : joined.board.entries) figures.merge(entry.Figures());
  for (ScoredSequence& sequence : joined.board.sequences) {
    if (is_study) sequence.data = DataKind::kSimulated;
  }
  const Comparison comparison = CompareMethods(joined.board);
  TableGroup group = {
      {}, {"ape_translation_m"}, "better than every other", std::move(joined.notices)};
  if (is_study) group.usual_metrics = {"rms", "nees"};
  // Runs that all failed still make a table.
  if (std::ranges::any_of(joined.board.entries, &ScoreEntry::Failures))
    figures.insert(joined.board.headline);
  for (const Figure& figure : figures) group.grids.push_back(GridOf(comparison, figure));
  for (const auto& [sequence, share] : comparison.short_references)
    group.notices.push_back(
        fmt::format("The scores span only {:.2g}% of {}.", 100 * share, sequence));
  return group;
}

TableGroup GroupOf(const StressReport& report) {
  TableGroup group = {{},
                      {std::string(kStressPositionError.key)},
                      "better than the first, or the first if all others are worse",
                      {}};
  for (const StressMetric& metric : kStressMetrics)
    group.grids.push_back(GridOf(report.study, report.sequence.name, report.sequence.data, metric));
  return group;
}

std::vector<TableGroup> ReadGroups(const std::vector<std::filesystem::path>& results) {
  std::map<Figure, std::vector<Scoreboard>> by_headline;
  std::vector<TableGroup> groups;
  for (const std::filesystem::path& result : results) {
    const std::filesystem::path file = LocateReport(result);
    const Json document = ReadJsonFile(file);
    if (KindOf(document) == "stress") {
      groups.push_back(GroupOf(StressReportFrom(document, file.string())));
      continue;
    }
    Scoreboard board = ScoreboardFrom(document, file.string());
    if (board.entries.empty())
      throw InputError(fmt::format("{} holds no runs. Leave it out.", file.string()));
    by_headline[board.headline].push_back(std::move(board));
  }
  auto place = groups.begin();
  for (auto& item : by_headline) place = groups.insert(place, GroupOf(std::move(item.second))) + 1;
  return groups;
}

/// The key of an APE after another alignment has that alignment's name as its second word.
std::string KeyAfter(AlignmentKind alignment, const std::string& key) {
  if (alignment == AlignmentKind::kSe3 ||
      !(key.starts_with("ape_translation") || key.starts_with("ape_rotation")))
    return key;
  return fmt::format("ape_{}{}", Name(alignment), key.substr(3));
}

bool IsNamedBy(const std::string& name, const std::string& key) {
  // --align chooses among the alignments.
  if (name == "ape") return key == "ape_translation_m" || key == "ape_rotation_deg";
  return key == name || key.starts_with(name + '_');
}

std::vector<std::string> KeysIn(std::span<const TableGroup> groups) {
  std::vector<std::string> keys;
  for (const TableGroup& group : groups) {
    for (const ResultGrid& grid : group.grids) AddOnce(keys, grid.key);
  }
  return keys;
}

/// The lengths of RPE would make a long list.
std::vector<std::string> NamesWithoutLengths(const std::vector<std::string>& keys) {
  std::vector<std::string> names;
  for (const std::string& key : keys) AddOnce(names, key.substr(0, key.find("_over_")));
  return names;
}

void RequireMetric(const std::string& name, const std::vector<std::string>& keys) {
  const auto is_named = [&name](const std::string& key) { return IsNamedBy(name, key); };
  if (std::ranges::any_of(keys, is_named)) return;
  const std::vector<std::string> choices = NamesWithoutLengths(keys);
  std::vector<std::string> candidates = choices;
  for (const std::string& choice : choices)
    candidates.push_back(choice.substr(0, choice.find('_')));
  const std::string cause =
      std::ranges::any_of(Figure::All(), is_named, &Figure::Key) || Figure::OfKey(name)
          ? fmt::format(
                "no result has {}. It may take ground truth, another kind of result, or a newer "
                "one.",
                name)
          : UnknownNameMessage("metric", name, candidates);
  throw InputError(PlainText(
      fmt::format("{} With --metric, choose among {}.", cause, fmt::join(choices, ", "))));
}

/// Those that the request asks of one group, in its order. The group may lack some alignments.
std::vector<std::string> KeysWanted(const TableRequest& request, const TableGroup& group) {
  const std::vector<AlignmentKind> alignments =
      request.alignments.empty() ? std::vector{AlignmentKind::kSe3} : request.alignments;
  std::vector<std::string> keys;
  for (const std::string& name : request.metrics.empty() ? group.usual_metrics : request.metrics) {
    for (const ResultGrid& grid : group.grids) {
      if (!IsNamedBy(name, grid.key)) continue;
      for (const AlignmentKind alignment : alignments) AddOnce(keys, KeyAfter(alignment, grid.key));
    }
  }
  return keys;
}

void KeepWantedGrids(const TableRequest& request, std::vector<TableGroup>& groups) {
  const std::vector<std::string> known = KeysIn(groups);
  for (const std::string& name : request.metrics) RequireMetric(name, known);
  for (TableGroup& group : groups) {
    std::vector<ResultGrid> kept;
    for (const std::string& key : KeysWanted(request, group)) {
      RequireMetric(key, known);
      const auto found = std::ranges::find(group.grids, key, &ResultGrid::key);
      if (found != group.grids.end()) kept.push_back(*found);
    }
    group.grids = std::move(kept);
  }
  const std::vector<std::string> keys = KeysIn(groups);
  if (keys.empty()) RequireMetric(groups.front().usual_metrics.front(), known);
  if (!request.alignments.empty() &&
      std::ranges::none_of(keys, [](const std::string& key) { return key.starts_with("ape_"); }))
    throw InputError("--align applies to APE alone, which is not among the metrics. Drop it.");
}

std::string LegendOf(const TableGroup& group, const TableRequest& request) {
  std::vector<std::string> sentences = {
      request.statistic == Statistic::kMedian
          ? "Each figure is the median [least, greatest] over the runs, with a failed run as the "
            "worst."
          : "Each figure is the mean \u00b1 the standard deviation over the runs that finished.",
      fmt::format("{} marks a method that a verdict finds {}.",
                  request.format == TableFormat::kText ? "A star" : "Bold", group.winner)};
  if (group.grids.front().rows.back().is_summary)
    sentences.emplace(sentences.begin() + 1, "Over sequences, it is the geometric mean.");
  sentences.insert(sentences.end(), group.notices.begin(), group.notices.end());
  return JoinText(sentences, " ");
}

std::string TablesOfGroup(const TableGroup& group, const TableRequest& request) {
  const std::vector<ReportTable> tables = GridTables(group.grids, request.statistic);
  const std::string legend = LegendOf(group, request);
  if (request.format == TableFormat::kLatex) return TablesLatex(tables, legend);
  const bool is_text = request.format == TableFormat::kText;
  std::string text;
  for (const ReportTable& table : tables) text += is_text ? TableText(table) : TableMarkdown(table);
  return text + (is_text ? WrapForTerminal(PlainText(legend)) : EscapeMarkdown(legend)) + '\n';
}

}  // namespace

std::string ResultTables(const TableRequest& request) {
  if (request.results.empty()) throw InputError("no result is given.");
  std::vector<TableGroup> groups = ReadGroups(request.results);
  KeepWantedGrids(request, groups);
  std::vector<ResultGrid> grids;
  std::vector<std::string> texts;
  for (const TableGroup& group : groups) {
    if (request.format == TableFormat::kCsv) {
      grids.insert(grids.end(), group.grids.begin(), group.grids.end());
    } else if (!group.grids.empty()) {
      texts.push_back(TablesOfGroup(group, request));
    }
  }
  return request.format == TableFormat::kCsv ? GridsCsv(grids, request.statistic)
                                             : JoinText(texts, "\n");
}

}  // namespace rivio
