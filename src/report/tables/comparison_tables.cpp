#include "report/tables/comparison_tables.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cctype>
#include <cmath>

#include "common/text/display.h"
#include "comparison/inference.h"

namespace rivio {
namespace {

std::set<Figure> FiguresIn(const Ranking& ranking) {
  std::set<Figure> figures;
  for (const Standing& standing : ranking.standings) {
    for (const auto& [figure, spread] : standing.figures) figures.insert(figure);
  }
  return figures;
}

/// Whether it alone shows the best median.
bool Leads(const Ranking& ranking, const Standing& standing, const Figure& figure) {
  const double own = standing.figures.at(figure).median;
  int rivals = 0;
  for (const Standing& other : ranking.standings) {
    if (&other == &standing || !other.figures.contains(figure)) continue;
    const double theirs = other.figures.at(figure).median;
    if (LogError(figure, theirs) < LogError(figure, own)) return false;
    if (FormatFigure(theirs) == FormatFigure(own)) return false;
    ++rivals;
  }
  return rivals > 0;
}

TableCell SpreadCell(const Ranking& ranking, const Standing& standing, const Figure& figure,
                     bool with_range) {
  if (!standing.figures.contains(figure)) {
    return standing.failed == standing.runs ? TableCell("failed", "", Tone::kBad) : TableCell("-");
  }
  const SeedSpread& spread = standing.figures.at(figure);
  if (std::isinf(spread.median)) return {"failed", "", Tone::kBad};
  TableCell cell(FormatFigure(spread.median));
  if (with_range && spread.min != spread.max) {
    cell.note = fmt::format("[{}, {}]", FormatFigure(spread.min), FormatFigure(spread.max));
  }
  const bool ranked = figure.aspect() == Aspect::kAccuracy || figure.ideal() > 0;
  if (ranked && Leads(ranking, standing, figure)) cell.tone = Tone::kBest;
  return cell;
}

/// As in "position APE".
std::string NounOf(const Figure& figure) {
  std::string noun = figure.Label();
  noun[0] = static_cast<char>(std::tolower(noun[0]));
  return noun.substr(0, noun.find(" ("));
}

std::string TitleOf(const Ranking& ranking) {
  return ranking.sequence.value_or("All sequences");
}

TableCell DifferenceCell(const Figure& figure, const PairedDifference& difference) {
  std::string note = difference.change ? FormatChangeOf(figure, *difference.change) : "";
  if (difference.interval) {
    note += fmt::format(" [{}, {}]", FormatChangeOf(figure, difference.interval->low),
                        FormatChangeOf(figure, difference.interval->high));
  }
  if (difference.verdict == Verdict::kNoClearDifference) return {"no clear difference", note};
  return {std::string(Name(difference.verdict)), note,
          difference.verdict == Verdict::kBetter ? Tone::kGood : Tone::kBad};
}

std::string EvidenceOf(const Figure& figure, const PairedDifference& difference) {
  if (!difference.change) return "Only one of the two finished.";
  const std::string change = fmt::format("Its {} differs by {}", NounOf(figure),
                                         FormatChangeOf(figure, *difference.change));
  if (!difference.interval) return change + " on one pair of runs, which cannot show the spread.";
  return fmt::format("{} (95% interval {} to {}, over {}).", change,
                     FormatChangeOf(figure, difference.interval->low),
                     FormatChangeOf(figure, difference.interval->high),
                     CountOf(difference.pairs, difference.over_sequences ? "sequence" : "seed"));
}

Statement StatementOf(const Standing& standing, const Method& rival, const Figure& figure) {
  const PairedDifference& difference = standing.differences.at(figure);
  Statement statement{{}, EvidenceOf(figure, difference)};
  if (difference.verdict == Verdict::kNoClearDifference) {
    statement.claim = fmt::format("{} shows no clear difference from {}.", standing.method.Label(),
                                  rival.Label());
  } else {
    statement.claim = fmt::format("{} is {} than {}.", standing.method.Label(),
                                  Name(difference.verdict), rival.Label());
    statement.tone = difference.verdict == Verdict::kBetter ? Tone::kGood : Tone::kBad;
  }
  return statement;
}

std::optional<Statement> LeaderStatement(const Ranking& ranking, const Figure& figure) {
  for (const Standing& standing : ranking.standings) {
    if (!standing.figures.contains(figure)) continue;
    const double median = standing.figures.at(figure).median;
    const bool alone = ranking.standings.size() == 1;
    if (std::isinf(median) || !(alone || Leads(ranking, standing, figure))) continue;
    return Statement{
        fmt::format("{} has {} {}{} {} m.", standing.method.Label(), alone ? "a" : "the lowest",
                    NounOf(figure), alone ? " of" : ",", FormatFigure(median)),
        alone ? "" : "A rank alone does not show that a lead is beyond chance."};
  }
  return std::nullopt;
}

}  // namespace

std::vector<Statement> VerdictStatements(const Comparison& comparison) {
  const Ranking& ranking = comparison.overall;
  const Figure& figure = comparison.headline;
  std::vector<Statement> statements;
  int runs = 0;
  int failed = 0;
  bool repeated = false;
  for (const Standing& standing : ranking.standings) {
    runs += standing.runs;
    failed += standing.failed;
    if (!standing.against || !standing.differences.contains(figure)) continue;
    statements.push_back(StatementOf(standing, *standing.against, figure));
    repeated |= standing.runs > std::ssize(comparison.sequences) ||
                standing.differences.at(figure).interval.has_value();
  }
  if (!statements.empty() && !repeated && failed == 0) {
    statements.back().evidence += " Use --repeats 5 for a verdict.";
  }
  const std::optional<Statement> leader = LeaderStatement(ranking, figure);
  if (leader && ranking.standings.size() != 2) statements.insert(statements.begin(), *leader);
  if (statements.empty() && failed == 0) {
    statements.push_back({"There is no verdict.", runs == 0 ? "The report holds no runs."
                                                            : "It takes runs with ground truth."});
  }
  if (comparison.scored_sequences > 0 &&
      comparison.scored_sequences < comparison.sequences.size()) {
    statements.push_back({fmt::format("The mean errors cover {} of {} sequences.",
                                      comparison.scored_sequences, comparison.sequences.size()),
                          "The rest could not be read, or have no ground truth."});
  }
  if (failed > 0) {
    statements.push_back(
        {fmt::format("{} of {} failed.", failed, CountOf(runs, "run")), "", Tone::kBad});
  }
  return statements;
}

std::string FormatChangeOf(const Figure& figure, double change) {
  if (figure.aspect() != Aspect::kCoverage) return FormatChange(change);
  return std::abs(change) < 0.0005 ? "0" : fmt::format("{:+.3f}", -change);
}

std::string ColumnLabel(const Figure& figure) {
  switch (figure.measure) {
    case Measure::kApeTranslation:
      return "APE (m)";
    case Measure::kApeRotation:
      return "APE (deg)";
    case Measure::kApePositionYaw:
      return "Posyaw (m)";
    case Measure::kNeesOrientation:
      return "NEES ori";
    case Measure::kNeesPose:
      return "NEES pose";
    case Measure::kTime:
      return "ms/frame";
    default:
      return figure.Label();
  }
}

ReportTable FiguresTable(const Ranking& ranking) {
  std::set<Figure> figures = FiguresIn(ranking);
  std::erase_if(figures, [](const Figure& figure) { return figure.length > 0; });
  ReportTable table{TitleOf(ranking), {{"Filter"}, {"Finished"}}, {}};
  for (const Figure& figure : figures) table.header.emplace_back(ColumnLabel(figure));
  for (const Standing& standing : ranking.standings) {
    CellRow& row = table.rows.emplace_back();
    row.emplace_back(standing.method.Label());
    row.emplace_back(fmt::format("{}/{}", standing.runs - standing.failed, standing.runs), "",
                     standing.failed > 0 ? Tone::kBad : Tone::kPlain);
    for (const Figure& figure : figures) {
      const bool with_range =
          figure.aspect() == Aspect::kAccuracy && figure.measure != Measure::kApePositionYaw;
      row.push_back(SpreadCell(ranking, standing, figure, with_range));
    }
  }
  return table;
}

ReportTable RpeTable(const Ranking& ranking) {
  std::set<Figure> figures = FiguresIn(ranking);
  std::erase_if(figures, [](const Figure& f) { return f.measure != Measure::kRpeTranslation; });
  if (figures.empty()) return {};
  ReportTable table{TitleOf(ranking) + ": RPE by length, in m and deg", {{"Filter"}}, {}};
  for (const Figure& figure : figures) {
    table.header.emplace_back(fmt::format("{} {}", figure.length, Name(figure.length_unit)));
  }
  for (const Standing& standing : ranking.standings) {
    CellRow& row = table.rows.emplace_back();
    row.emplace_back(standing.method.Label());
    for (Figure figure : figures) {
      TableCell& cell = row.emplace_back(SpreadCell(ranking, standing, figure, false));
      figure.measure = Measure::kRpeRotation;
      if (cell.tone != Tone::kBad && standing.figures.contains(figure)) {
        cell.note = "/ " + FormatFigure(standing.figures.at(figure).median);
      }
    }
  }
  return table;
}

ReportTable VerdictTable(const Ranking& ranking) {
  constexpr std::array kShown = {Measure::kApeTranslation, Measure::kApeRotation,
                                 Measure::kRmsPosition, Measure::kRmsOrientation,
                                 Measure::kNeesPose};
  std::set<Figure> figures;
  for (const Standing& standing : ranking.standings) {
    for (const auto& [figure, difference] : standing.differences) {
      const bool telling = difference.interval || difference.verdict != Verdict::kNoClearDifference;
      if (telling && std::ranges::count(kShown, figure.measure) > 0) figures.insert(figure);
    }
  }
  if (figures.empty()) return {};
  ReportTable table{TitleOf(ranking) + ": paired change, with its 95% interval",
                    {{"Filter"}, {"Against"}},
                    {},
                    2 + figures.size()};
  for (const Figure& figure : figures) {
    const std::string label = figure.Label();
    table.header.emplace_back(figure.ideal() > 0 ? label + ", distance from ideal"
                                                 : label.substr(0, label.find(" (")));
  }
  for (const Standing& standing : ranking.standings) {
    if (!standing.against) continue;
    CellRow row = {standing.method.Label(), standing.against->Label()};
    for (const Figure& figure : figures) {
      row.push_back(standing.differences.contains(figure)
                        ? DifferenceCell(figure, standing.differences.at(figure))
                        : TableCell("-"));
    }
    table.rows.push_back(std::move(row));
  }
  return table;
}

ReportTable SequencesTable(const Comparison& comparison) {
  if (comparison.sequences.size() < 2) return {};
  ReportTable table{comparison.headline.Label() + " by sequence", {{"Sequence"}}, {}};
  for (const Standing& standing : comparison.overall.standings) {
    table.header.emplace_back(standing.method.Label());
  }
  for (const Ranking& ranking : comparison.sequences) {
    CellRow row = {TitleOf(ranking)};
    for (const Standing& column : comparison.overall.standings) {
      const auto found = std::ranges::find(ranking.standings, column.method, &Standing::method);
      if (found == ranking.standings.end()) {
        row.emplace_back("-");
        continue;
      }
      TableCell& cell = row.emplace_back(SpreadCell(ranking, *found, comparison.headline, false));
      if (found->failed > 0 && cell.tone != Tone::kBad) {
        cell.note = fmt::format("({} failed)", found->failed);
      }
    }
    table.rows.push_back(std::move(row));
  }
  return table;
}

ReportTable FailuresTable(const Scoreboard& board) {
  ReportTable table{"Failures", {{"Sequence"}, {"Filter"}, {"Run"}, {"What happened"}}, {}, 4};
  for (const ScoreEntry& entry : board.entries) {
    // Unusable input fails every seed alike, and is said once.
    const bool all_alike =
        entry.trials.size() > 1 && std::ranges::all_of(entry.trials, [&](const Trial& trial) {
          return trial.failed() && trial.failure == entry.trials.front().failure;
        });
    if (all_alike) {
      table.rows.push_back({entry.sequence, entry.method.Label(),
                            fmt::format("all {}", entry.trials.size()),
                            entry.trials.front().failure});
      continue;
    }
    for (const Trial& trial : entry.trials) {
      if (!trial.failed()) continue;
      table.rows.push_back({entry.sequence, entry.method.Label(), trial.seed, trial.failure});
    }
  }
  return table;
}

std::string TablesLegend(const Comparison& comparison) {
  std::string legend =
      "APE and RPE are RMSE after SE(3) alignment; posyaw aligns position and yaw only. NEES is "
      "ideally 3 for orientation and 6 for pose. Over seeds, a figure is the median [best, worst], "
      "with a failed run as the worst of all.";
  if (comparison.sequences.size() > 1) legend += " Over sequences, it is the geometric mean.";
  return legend;
}

}  // namespace rivio
