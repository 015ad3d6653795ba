#include "report/tables/comparison_tables.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "common/text/display.h"
#include "comparison/statistics/inference.h"
#include "report/tables/result_grid.h"
#include "report/tables/verdict_tables.h"

namespace rivio {
namespace {

std::set<Figure> FiguresIn(const Ranking& ranking) {
  std::set<Figure> figures;
  for (const Standing& standing : ranking.standings) {
    for (const auto& [figure, spread] : standing.figures) figures.insert(figure);
  }
  return figures;
}

TableCell SpreadCell(const Standing& standing, const Figure& figure, bool with_range) {
  if (!standing.figures.contains(figure)) {
    return standing.failed == standing.runs ? TableCell("failed", "", Tone::kBad) : TableCell("-");
  }
  const SeedSpread& spread = standing.figures.at(figure);
  if (std::isinf(spread.median)) return {"failed", "", Tone::kBad};
  TableCell cell(FormatFigure(spread.median));
  if (with_range && spread.min != spread.max) {
    cell.note = fmt::format("[{}, {}]", FormatFigure(spread.min), FormatFigure(spread.max));
  }
  if (standing.wins.contains(figure)) cell.tone = Tone::kBest;
  return cell;
}

/// The figure that a table shows in brackets after this one.
std::optional<Figure> AdjustedOf(const Figure& figure) {
  if (figure.measure == Measure::kNeesOrientation) return Figure{Measure::kAdjustedNeesOrientation};
  if (figure.measure == Measure::kNeesPosition) return Figure{Measure::kAdjustedNeesPosition};
  if (figure.measure == Measure::kNeesPose) return Figure{Measure::kAdjustedNeesPose};
  return std::nullopt;
}

/// Those of FiguresTable that the ranking has, in its order.
std::vector<Figure> ColumnsAmong(const std::set<Figure>& all) {
  const Measure time = all.contains({Measure::kTime}) ? Measure::kTime : Measure::kEstimatorTime;
  std::vector<Figure> figures;
  for (const Measure measure :
       {Measure::kApeTranslation, Measure::kApeRotation, Measure::kApePositionYaw,
        Measure::kLargestError, Measure::kShape, Measure::kRmsPosition, Measure::kRmsOrientation,
        Measure::kNeesOrientation, Measure::kNeesPosition, Measure::kNeesPose, Measure::kCoverage,
        time, Measure::kNis, Measure::kDriftTranslation, Measure::kDriftRotation}) {
    if (all.contains({measure})) figures.push_back({measure});
  }
  return figures;
}

TableCell FigureCell(const Standing& standing, const Figure& figure) {
  const bool with_range =
      figure.aspect() == Aspect::kAccuracy && figure.measure != Measure::kApePositionYaw;
  TableCell cell = SpreadCell(standing, figure, with_range);
  if (cell.tone == Tone::kBad || !standing.figures.contains(figure)) return cell;
  if (figure.measure == Measure::kLargestError) {
    const std::optional<double> after_s = standing.largest_error_after_s;
    return {FormatFigure(standing.figures.at(figure).max),
            after_s ? fmt::format("at {:.1f} s", *after_s) : ""};
  }
  const std::optional<Figure> adjusted = AdjustedOf(figure);
  if (!adjusted || !standing.figures.contains(*adjusted)) return cell;
  return {cell.text, "(" + SpreadCell(standing, *adjusted, false).text + ")"};
}

ReportTable RemarksTable(const char* title, const char* heading, const Scoreboard& board,
                         std::vector<std::string> (*remarks_on)(const Trial&)) {
  ReportTable table{title, {{"Sequence"}, {"Filter"}, {"Run"}, {heading}}, {}, 4};
  for (const ScoreEntry& entry : board.entries) {
    // Unusable input affects every seed alike, and is said once.
    const bool all_alike =
        entry.trials.size() > 1 && std::ranges::all_of(entry.trials, [&](const Trial& trial) {
          return remarks_on(trial) == remarks_on(entry.trials.front());
        });
    for (const Trial& trial : entry.trials) {
      for (const std::string& remark : remarks_on(trial)) {
        table.rows.push_back({entry.sequence, entry.method.Label(),
                              all_alike ? fmt::format("all {}", entry.trials.size()) : trial.seed,
                              remark});
      }
      if (all_alike) break;
    }
  }
  return table;
}

}  // namespace

Tone ToneOf(Verdict verdict) {
  if (verdict == Verdict::kBetter) return Tone::kGood;
  return verdict == Verdict::kWorse ? Tone::kBad : Tone::kPlain;
}

std::string TitleOf(const Ranking& ranking) {
  return ranking.sequence.value_or(PoolName(ranking.pool));
}

bool Leads(const Ranking& ranking, const Standing& standing, const Figure& figure) {
  if (standing.partial) return false;
  const double own = standing.figures.at(figure).median;
  int rivals = 0;
  for (const Standing& other : ranking.standings) {
    if (&other == &standing || other.partial || !other.figures.contains(figure)) continue;
    const double theirs = other.figures.at(figure).median;
    if (LogError(figure, theirs) <= LogError(figure, own)) return false;
    if (FormatFigure(theirs) == FormatFigure(own)) return false;
    ++rivals;
  }
  return rivals > 0;
}

std::string MarksOf(int runs, int doubtful, bool partial) {
  const std::string doubts = doubtful == runs ? "doubtful" : fmt::format("{} doubtful", doubtful);
  const std::string marks = JoinText(
      std::array<std::string, 2>{doubtful > 0 ? doubts : "", partial ? "partial" : ""}, ", ");
  return marks.empty() ? "" : "(" + marks + ")";
}

std::string MarksOf(const Standing& standing) {
  return MarksOf(standing.runs, standing.doubtful, standing.partial);
}

TableCell MethodCell(const Standing& standing) {
  return {standing.method.Label(), MarksOf(standing)};
}

TableCell FinishedCell(int runs, int failed, int doubtful) {
  return {fmt::format("{}/{}", runs - failed, runs),
          doubtful > 0 ? fmt::format("({} doubtful)", doubtful) : "",
          failed + doubtful > 0 ? Tone::kBad : Tone::kPlain};
}

std::string FormatChangeOf(const Figure& figure, double change) {
  return FormatChange(figure.aspect() == Aspect::kCoverage ? -change : change);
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
    case Measure::kLargestError:
      return "Largest (m)";
    case Measure::kNeesPosition:
      return "NEES pos";
    case Measure::kNeesPose:
      return "NEES pose";
    case Measure::kAdjustedNeesOrientation:
      return "Adj. ori";
    case Measure::kAdjustedNeesPose:
      return "Adj. pose";
    case Measure::kTime:
      return "ms/frame";
    case Measure::kEstimatorTime:
      return "Filter ms/frame";
    default:
      return figure.Label();
  }
}

ReportTable FiguresTable(const Ranking& ranking) {
  const std::set<Figure> all = FiguresIn(ranking);
  std::vector<Figure> figures = ColumnsAmong(all);
  // Over sequences, a mean of the largest errors would pass for the largest.
  if (!ranking.sequence) std::erase(figures, Figure{Measure::kLargestError});
  ReportTable table{TitleOf(ranking), {{"Filter"}, {"Finished"}}, {}};
  for (const Figure& figure : figures) {
    const std::optional<Figure> adjusted = AdjustedOf(figure);
    table.header.emplace_back(ColumnLabel(figure),
                              adjusted && all.contains(*adjusted) ? "(adj.)" : "");
  }
  std::vector<std::optional<double> Standing::*> facts;
  for (const auto& [fact, heading] : {std::pair(&Standing::scored_share, "Scored"),
                                      std::pair(&Standing::expected_error_m, "Expects (m)")}) {
    if (std::ranges::none_of(ranking.standings,
                             [of = fact](const Standing& each) { return (each.*of).has_value(); }))
      continue;
    facts.push_back(fact);
    table.header.emplace_back(heading);
  }
  for (const Standing& standing : ranking.standings) {
    CellRow& row = table.rows.emplace_back();
    row.push_back(MethodCell(standing));
    row.push_back(FinishedCell(standing.runs, standing.failed, 0));
    for (const Figure& figure : figures) row.push_back(FigureCell(standing, figure));
    for (const auto fact : facts) row.emplace_back(FormatFigure((standing.*fact).value_or(NAN)));
  }
  return table;
}

ReportTable RpeTable(const Ranking& ranking) {
  std::set<Figure> figures = FiguresIn(ranking);
  std::erase_if(figures, [](const Figure& f) { return f.measure != Measure::kRpeTranslation; });
  if (figures.empty()) return {};
  ReportTable table{TitleOf(ranking) + ": RPE by length, in m and deg", {{"Filter"}}, {}};
  for (const Figure& figure : figures) {
    const auto scope = ranking.partial_scopes.find(figure);
    table.header.emplace_back(
        fmt::format("{} {}", figure.length, Name(figure.length_unit)),
        scope == ranking.partial_scopes.end() ? "" : fmt::format("(of {})", scope->second.size()));
  }
  for (const Standing& standing : ranking.standings) {
    CellRow& row = table.rows.emplace_back();
    row.push_back(MethodCell(standing));
    for (Figure figure : figures) {
      TableCell& cell = row.emplace_back(SpreadCell(standing, figure, false));
      figure.measure = Measure::kRpeRotation;
      if (cell.tone != Tone::kBad && standing.figures.contains(figure)) {
        cell.note = "/ " + FormatFigure(standing.figures.at(figure).median);
      }
    }
  }
  return table;
}

ReportTable SequencesTable(const Comparison& comparison) {
  if (comparison.sequences.size() < 2) return {};
  const ResultGrid grid = GridOf(comparison, comparison.headline);
  ReportTable table = GridTable(grid, {.with_verdicts = true});
  std::set<std::string> rivals;
  for (const GridRow& row : grid.rows) {
    for (const GridCell& cell : row.cells) {
      if (!cell.against.empty()) rivals.insert(cell.against);
    }
  }
  if (!rivals.empty())
    table.title += ", with verdicts against " +
                   (rivals.size() == 1 ? *rivals.begin() : "the first filter of a variant");
  return table;
}

ReportTable FailuresTable(const Scoreboard& board) {
  return RemarksTable("Failures", "What happened", board, [](const Trial& trial) {
    return trial.failed() ? std::vector{trial.failure} : std::vector<std::string>();
  });
}

ReportTable DoubtsTable(const Scoreboard& board) {
  return RemarksTable("Doubtful runs", "Why, and what to do", board,
                      [](const Trial& trial) { return trial.doubts; });
}

std::string TablesLegend(const Comparison& comparison) {
  std::string legend =
      "APE and RPE are RMSE after SE(3) alignment; posyaw aligns position and yaw only. NEES is "
      "ideally 3 for orientation and for position, and 6 for pose; (adj.) allows for the constant "
      "errors and the "
      "noise of the ground truth. NIS, of the innovations, is 1 for white noise; real tracks "
      "drift, and sound runs have 0.05 to 0.5. Over seeds, a figure is "
      "the median [best, worst], with a failed run as the worst of all. Bold marks a method that a "
      "verdict finds better than every other. Largest is the greatest position error in any run, "
      "with its time from the first frame. Scored is the share of the recording "
      "that the scores span, and Expects is the run's own estimate of its APE.";
  if (comparison.sequences.size() > 1) legend += " Over sequences, it is the geometric mean.";
  legend += ' ' + VerdictLegend();
  for (const Standing& standing : comparison.overall.standings) {
    if (MarksOf(standing).empty()) continue;
    return legend +
           " A doubtful run found signs that its own result is wrong. A partial one covers too "
           "little to be ranked.";
  }
  return legend;
}

}  // namespace rivio
