#include "report/tables/verdict_tables.h"

#include <fmt/core.h>

#include <algorithm>

#include "common/lists.h"
#include "common/text/display.h"

namespace rivio {
namespace {

using DifferencesByFigure = std::map<Figure, PairedDifference>;

struct JudgedAspect {
  const char* heading;
  std::vector<Measure> measures;  ///< The first that both methods have stands for it.
};

std::vector<JudgedAspect> JudgedAspects() {
  return {{"Position", {Measure::kApeTranslation, Measure::kRmsPosition, Measure::kShape}},
          {"Rotation", {Measure::kApeRotation, Measure::kRmsOrientation}},
          {"Consistency", {Measure::kAdjustedNeesPose, Measure::kNeesPose}}};
}

TableCell VerdictCell(const Figure& figure, const PairedDifference& difference) {
  std::string note = difference.change ? FormatChangeOf(figure, *difference.change) : "";
  if (difference.interval)
    note += fmt::format(" ({})", FormatInterval(figure, *difference.interval));
  if (!difference.change && difference.verdict == Verdict::kUndecided) return {"not comparable"};
  return {std::string(Name(difference.verdict)), note, ToneOf(difference.verdict)};
}

CellRow WithVerdicts(CellRow row, const DifferencesByFigure& differences) {
  for (const JudgedAspect& aspect : JudgedAspects()) {
    const auto measure = std::ranges::find_if(
        aspect.measures, [&differences](Measure each) { return differences.contains({each}); });
    row.push_back(measure == aspect.measures.end()
                      ? TableCell("-")
                      : VerdictCell({*measure}, differences.at({*measure})));
  }
  return row;
}

ReportTable BlankVerdictTable(std::string title, CellRow header) {
  for (const JudgedAspect& aspect : JudgedAspects()) header.emplace_back(aspect.heading);
  const size_t columns = header.size();
  return {std::move(title), std::move(header), {}, columns};
}

bool HasAnyVerdict(const DifferencesByFigure& differences) {
  return std::ranges::any_of(WithVerdicts({}, differences),
                             [](const TableCell& cell) { return cell.text != "-"; });
}

std::string DescribeFresh(const SweepStanding& fresh) {
  const Figure position = {Measure::kApeTranslation};
  const auto found = fresh.differences.find(position);
  if (found == fresh.differences.end()) return "Its runs on fresh seeds failed.";
  const PairedDifference& difference = found->second;
  return fmt::format(
      "On {}, its position APE differs by {}{}{}.", CountOf(difference.pairs, "fresh seed"),
      FormatChange(difference.change.value_or(0)),
      difference.interval ? " (" + FormatInterval(position, *difference.interval) + ")" : "",
      fresh.fails_gate ? ", and it fails the gate against the defaults" : "");
}

Statement SweepStatementOf(const SweepRanking& ranking) {
  const std::string none = fmt::format("The sweep has no winner for {}.", ranking.filter);
  const auto has_interval = [](const SweepStanding& standing) {
    return std::ranges::any_of(standing.differences,
                               [](const auto& item) { return item.second.interval.has_value(); });
  };
  if (std::ranges::none_of(ranking.standings, has_interval))
    return {none, "That takes ground truth, and seeds that differ."};
  if (!ranking.candidate) {
    return {none,
            "No variant shows a lower position error than the defaults without failing the gate."};
  }
  if (!ranking.fresh) {
    return {
        none,
        fmt::format("{} looks best, but no fresh seeds have tried it. Run the sweep again without "
                    "--shard, with --resume, and with the merged result as --out.",
                    *ranking.candidate)};
  }
  if (ranking.outcome == SweepOutcome::kRefuted)
    return {none,
            fmt::format("{} looked best. {}", *ranking.candidate, DescribeFresh(*ranking.fresh))};
  return {fmt::format("{} is the winner for {}, on these recordings.", *ranking.candidate,
                      ranking.filter),
          DescribeFresh(*ranking.fresh), Tone::kGood};
}

}  // namespace

std::string FormatInterval(const Figure& figure, const ChangeInterval& interval) {
  return fmt::format("{} to {}", FormatChangeOf(figure, interval.low),
                     FormatChangeOf(figure, interval.high));
}

ReportTable VerdictTable(const Ranking& ranking) {
  ReportTable table =
      BlankVerdictTable(fmt::format("{}: change, with its 95% interval over {}", TitleOf(ranking),
                                    ranking.sequence ? "seeds" : "sequences"),
                        {{"Filter"}, {"Against"}});
  for (const Standing& standing : ranking.standings) {
    if (!standing.against || !HasAnyVerdict(standing.differences)) continue;
    const Standing& rival =
        *std::ranges::find(ranking.standings, *standing.against, &Standing::method);
    table.rows.push_back(
        WithVerdicts({MethodCell(standing), MethodCell(rival)}, standing.differences));
  }
  return table;
}

std::string VerdictLegend() {
  return fmt::format(
      "Equivalent is within {:g}% for errors, and {:g}% for the distance of pose NEES from its "
      "ideal.",
      100 * Tolerances().accuracy, 100 * Tolerances().consistency);
}

std::vector<ReportTable> SweepTables(const Sweep& sweep) {
  std::vector<ReportTable> tables;
  for (const SweepRanking& ranking : sweep.filters) {
    ReportTable& table = tables.emplace_back(BlankVerdictTable(
        fmt::format("{} against its defaults ({}): intervals that hold together at 95%",
                    ranking.filter, sweep.defaults),
        {{"Variant"}}));
    for (const SweepStanding& standing : ranking.standings) {
      table.rows.push_back(
          WithVerdicts({{standing.variant, standing.fails_gate ? "(fails the gate)" : ""}},
                       standing.differences));
    }
  }
  return tables;
}

std::vector<Statement> SweepStatements(const Sweep& sweep) {
  std::vector<Statement> statements = Mapped(sweep.filters, SweepStatementOf);
  for (const std::string& key : sweep.idle_settings)
    statements.push_back({key + " changed nothing.", "Each of its values gave the same runs."});
  return statements;
}

}  // namespace rivio
