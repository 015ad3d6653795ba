#include <array>
#include <map>
#include <set>

#include "report/html/page.h"
#include "report/series.h"
#include "report/tables/gate_tables.h"

namespace rivio {
namespace {

/// The methods on one sequence, before and after.
ChartGroup BeforeAndAfterCharts(const GateResult& result,
                                const std::optional<std::string>& sequence) {
  std::map<Figure, Chart> charts;
  for (const GateCase& gate_case : result.cases) {
    for (const GateCheck& check : gate_case.checks) {
      const Figure& figure = check.figure;
      if (gate_case.sequence != sequence || figure.length > 0) continue;
      const Chart blank{figure.Label(),
                        "",
                        figure.Label(),
                        figure.ideal() > 0 ? ChartScale::kLogarithmic : ChartScale::kFromZero,
                        {{"Baseline", 1, TraceStyle::kPoints, {}, {}},
                         {"Current", 0, TraceStyle::kPoints, {}, {}},
                         {"Worse", kInkColour, TraceStyle::kRings, {}, {}}}};
      Chart& chart = charts.try_emplace(figure, blank).first->second;
      const auto add = [&chart](size_t trace, double offset, double value) {
        chart.traces[trace].x.push_back(static_cast<double>(chart.categories.size()) + offset);
        chart.traces[trace].y.push_back(RoundForPlot(value));
      };
      add(0, -0.125, check.baseline);
      add(1, 0.125, check.current);
      if (check.verdict == Verdict::kWorse) add(2, 0.125, check.current);
      chart.categories.push_back(gate_case.method.Label());
    }
  }
  ChartGroup group{"Before and after", "", {}};
  for (auto& [figure, chart] : charts) group.charts.push_back(std::move(chart));
  return group;
}

}  // namespace

std::string GatePage(const GateResult& result) {
  const Statement statement = GateStatement(result);
  std::string html = StatementsHtml({&statement, 1}) + WarningsHtml(GateNotes(result));
  for (const ReportTable& table : GateTables(result)) html += TableHtml(table);
  html += NoteHtml(
      "Figures are geometric means over seeds. Allowed is the tolerance, or what other seeds could "
      "explain if that is more. For NEES, the change is that of its distance from the ideal.");

  std::set<std::optional<std::string>> seen;
  std::vector<Pane> panes;
  for (const GateCase& gate_case : result.cases) {
    if (!seen.insert(gate_case.sequence).second) continue;
    const ReportTable checks =
        ChecksTable("", result, [&gate_case](const GateCase& other, const GateCheck&) {
          return other.sequence == gate_case.sequence;
        });
    panes.push_back(
        {SequenceNameOf(gate_case), ChartsHtml({BeforeAndAfterCharts(result, gate_case.sequence)}) +
                                        DetailsHtml("Every check", TableHtml(checks))});
  }
  const std::array facts = {DescribeSide("Baseline", result.baseline),
                            DescribeSide("Current", result.current)};
  return PageHtml("Regression check", facts, html + SwitchHtml("Sequence", panes));
}

}  // namespace rivio
