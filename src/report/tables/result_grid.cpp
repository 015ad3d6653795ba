#include "report/tables/result_grid.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "common/text/display.h"
#include "report/stress_report.h"
#include "report/tables/columns.h"

namespace rivio {
namespace {

GridRow GridRowOf(const Ranking& ranking, const Figure& figure) {
  GridRow row = {TitleOf(ranking), ranking.sequence ? ranking.data : ranking.pool,
                 !ranking.sequence};
  if (const auto scope = ranking.partial_scopes.find(figure); scope != ranking.partial_scopes.end())
    row.pooled = scope->second.size();
  for (const Standing& standing : ranking.standings) {
    GridCell& cell = row.cells.emplace_back(
        GridCell{standing.method, std::nullopt, standing.runs, standing.failed, standing.doubtful,
                 standing.partial, standing.wins.contains(figure)});
    if (standing.figures.contains(figure)) cell.spread = standing.figures.at(figure);
    if (figure.measure == Measure::kLargestError)
      cell.worst_after_s = standing.largest_error_after_s;
    if (!standing.against || !standing.differences.contains(figure)) continue;
    cell.against = standing.against->Label();
    cell.verdict = Name(standing.differences.at(figure).verdict);
  }
  return row;
}

GridCell GridCellOf(const StressOutcome& outcome, const StressMetric& metric) {
  GridCell cell = {{outcome.filter, ""}, std::nullopt, static_cast<int>(outcome.trials.size())};
  std::vector<double> values;
  int lost = 0;
  for (const StressTrial& trial : outcome.trials) {
    cell.failed += trial.failure ? 1 : 0;
    cell.doubtful += trial.doubtful ? 1 : 0;
    if (const auto found = trial.values.find(metric.key); found != trial.values.end()) {
      values.push_back(found->second);
    } else if (trial.failure) {
      ++lost;
    }
  }
  if (metric.key == kStressFailureRate.key) {
    cell.spread = SpreadOfRuns({static_cast<double>(cell.failed) / cell.runs}, 0);
  } else if (!values.empty() || lost == cell.runs) {
    cell.spread = SpreadOfRuns(std::move(values), lost);
  }
  return cell;
}

/// The study sets each filter against the first alone, which wins only if all others are worse.
std::vector<GridCell> GridCellsOf(const StressLevel& level, const StressMetric& metric) {
  std::vector<GridCell> cells;
  size_t worse = 0;
  for (const StressOutcome& outcome : level.filters) {
    GridCell& cell = cells.emplace_back(GridCellOf(outcome, metric));
    const auto found = outcome.differences.find(metric.key);
    if (found == outcome.differences.end()) continue;
    cell.against = level.filters.front().filter;
    cell.verdict = Name(found->second.verdict);
    cell.wins = found->second.verdict == StressVerdict::kBetter && !outcome.IsAllDoubtful();
    worse += found->second.verdict == StressVerdict::kWorse ? 1 : 0;
  }
  cells.front().wins =
      worse > 0 && worse + 1 == cells.size() && !level.filters.front().IsAllDoubtful();
  return cells;
}

double CentreOf(const SeedSpread& spread, Statistic statistic) {
  return statistic == Statistic::kMedian ? spread.median : spread.mean;
}

std::string SpreadNote(const GridCell& cell, const SeedSpread& spread, Statistic statistic) {
  std::string when = cell.worst_after_s ? fmt::format("at {:.1f} s", *cell.worst_after_s) : "";
  if (spread.min == spread.max) return when;
  if (statistic == Statistic::kMean)
    return spread.deviation ? "\u00b1 " + FormatFigure(*spread.deviation) : "";
  return fmt::format("[{}, {}]", FormatFigure(spread.min),
                     JoinText(std::array{FormatFigure(spread.max), when}, " "));
}

TableCell CellOfGrid(const GridCell& cell, const GridStyle& style) {
  if (cell.failed == cell.runs && (!cell.spread || std::isinf(cell.spread->min)))
    return {"failed", "", Tone::kBad};
  TableCell shown("-");
  if (cell.spread && std::isinf(CentreOf(*cell.spread, style.statistic))) {
    shown = {"failed", "", Tone::kBad};
  } else if (cell.spread) {
    shown = {FormatFigure(CentreOf(*cell.spread, style.statistic)),
             style.with_verdicts ? cell.verdict : SpreadNote(cell, *cell.spread, style.statistic),
             cell.wins ? Tone::kBest : Tone::kPlain};
  }
  const std::string failures =
      cell.failed > 0 ? fmt::format("({} of {} failed)", cell.failed, cell.runs) : "";
  shown.note = JoinText(
      std::array{shown.note, failures, MarksOf(cell.runs, cell.doubtful, cell.partial)}, " ");
  return shown;
}

TableCell HeadingOfRow(const GridRow& row) {
  if (!row.level.empty()) return row.level;
  if (row.is_summary) return {row.sequence, row.pooled ? fmt::format("(of {})", *row.pooled) : ""};
  return {row.sequence,
          row.data && row.data != DataKind::kReal ? fmt::format("({})", Name(*row.data)) : ""};
}

std::string CsvOfCell(const GridCell& cell, Statistic statistic) {
  const SeedSpread spread = cell.spread.value_or(SeedSpread{NAN, NAN, NAN, NAN});
  return fmt::format("{},{},{},{},{},{},{},{},{},{},{},{},{},{}", EscapeCsv(cell.method.filter),
                     EscapeCsv(cell.method.variant), CsvNumber(CentreOf(spread, statistic)),
                     CsvNumber(spread.min), CsvNumber(spread.max),
                     CsvNumber(spread.deviation.value_or(NAN)), cell.runs, cell.failed,
                     cell.doubtful, cell.partial, EscapeCsv(cell.against), cell.verdict, cell.wins,
                     CsvNumber(cell.worst_after_s.value_or(NAN)));
}

}  // namespace

ResultGrid GridOf(const Comparison& comparison, const Figure& figure) {
  ResultGrid grid = {figure.Key(), figure.Label(), {}};
  for (const Ranking& ranking : comparison.sequences)
    grid.rows.push_back(GridRowOf(ranking, figure));
  for (const Ranking* pool : PoolsOf(comparison)) grid.rows.push_back(GridRowOf(*pool, figure));
  return grid;
}

ResultGrid GridOf(const StressStudy& study, const std::string& sequence, DataKind data,
                  const StressMetric& metric) {
  ResultGrid grid = {std::string(metric.key), StressMetricLabel(metric), {}};
  const auto add = [&](const StressLevel& level, std::string name) {
    grid.rows.push_back(
        {sequence, data, false, std::nullopt, std::move(name), GridCellsOf(level, metric)});
  };
  add(study.baseline, StressLevelName(study, study.baseline));
  for (const StressLadder& ladder : study.ladders) {
    for (const StressLevel& level : ladder.levels)
      add(level, fmt::format("{}={:g}", ladder.setting, level.level));
  }
  return grid;
}

ReportTable GridTable(const ResultGrid& grid, const GridStyle& style) {
  ReportTable table{grid.label + " by sequence", {{"Sequence"}}, {}};
  if (!grid.rows.empty() && !grid.rows.front().level.empty()) {
    const GridRow& first = grid.rows.front();
    table = {fmt::format("{} on {} ({}), by hardship", grid.label, first.sequence,
                         Name(first.data.value_or(DataKind::kReal))),
             {{"Hardship"}},
             {}};
  }
  std::vector<Method> columns;
  for (const GridRow& row : grid.rows) {
    for (const GridCell& cell : row.cells) {
      if (std::ranges::count(columns, cell.method) > 0) continue;
      columns.push_back(cell.method);
      table.header.emplace_back(cell.method.Label());
    }
  }
  for (const GridRow& row : grid.rows) {
    CellRow& cells = table.rows.emplace_back(CellRow{HeadingOfRow(row)});
    for (const Method& column : columns) {
      const auto found = std::ranges::find(row.cells, column, &GridCell::method);
      cells.push_back(found == row.cells.end() ? TableCell("-") : CellOfGrid(*found, style));
    }
    table.summary_rows += row.is_summary ? 1 : 0;
  }
  return table;
}

std::vector<ReportTable> GridTables(std::span<const ResultGrid> grids, Statistic statistic) {
  std::vector<ReportTable> tables;
  for (const ResultGrid& grid : grids) {
    ReportTable table = GridTable(grid, {statistic});
    if (grids.size() == 1 || grid.rows.size() != 1) {
      tables.push_back(std::move(table));
      continue;
    }
    CellRow& row = table.rows.front();
    if (tables.empty()) {
      table.header.front() = {"Metric"};
      tables.push_back({WholeText(row.front()), table.header, {}});
    }
    row.front() = grid.label;
    tables.back().rows.push_back(std::move(row));
  }
  return tables;
}

std::string GridsCsv(std::span<const ResultGrid> grids, Statistic statistic) {
  std::string text = fmt::format(
      "{}data,summary,hardship,filter,variant,value,min,max,std,runs,failed,doubtful,partial,"
      "against,verdict,wins,largest_error_after_s\n",
      kGridCsvStart);
  for (const ResultGrid& grid : grids) {
    for (const GridRow& row : grid.rows) {
      for (const GridCell& cell : row.cells) {
        text += fmt::format("{},{},{},{},{},{},{}\n", grid.key,
                            statistic == Statistic::kMedian ? "median" : "mean",
                            EscapeCsv(row.sequence), row.data ? Name(*row.data) : "",
                            row.is_summary, EscapeCsv(row.level), CsvOfCell(cell, statistic));
      }
    }
  }
  return text;
}

std::string CsvNumber(double value) {
  return std::isfinite(value) ? fmt::format("{:.6g}", value) : "";
}

}  // namespace rivio
