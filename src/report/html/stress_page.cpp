#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <iterator>

#include "common/text/display.h"
#include "report/html/page.h"
#include "report/series.h"
#include "report/stress_report.h"

namespace rivio {
namespace {

Chart StressChart(const StressStudy& study, const StressLadder& ladder,
                  const StressMetric& metric) {
  const bool is_share = metric.key == kStressFailureRate.key;
  const std::string label = StressMetricLabel(metric);
  Chart chart{label, fmt::format("{} ({})", ladder.title, ladder.unit), label,
              is_share ? ChartScale::kFromZero : ChartScale::kLogarithmic};
  const std::vector<const StressLevel*> levels = StressLevelsOf(study, ladder);
  for (const StressLevel* level : levels)
    chart.categories.push_back(StressLevelName(study, *level));
  const auto filters = static_cast<int>(levels.back()->filters.size());
  for (int filter = 0; filter < filters; ++filter) {
    // The filters stand side by side, so that no interval hides another.
    const double shift = 0.4 * (filter - 0.5 * (filters - 1)) / (filters + 2);
    ChartTrace trace{
        study.baseline.filters[filter].filter, filter, TraceStyle::kMarkedLine, {}, {}};
    for (size_t place = 0; place < levels.size(); ++place) {
      const auto& summary = levels[place]->filters[filter].summary;
      const auto found = summary.find(metric.key);
      const IntervalEstimate estimate =
          found == summary.end() ? IntervalEstimate{NAN, NAN, NAN} : found->second;
      trace.x.push_back(RoundDecimals(static_cast<double>(place) + shift, 3));
      trace.y.push_back(RoundForPlot(estimate.value));
      trace.low.push_back(RoundForPlot(estimate.low));
      trace.high.push_back(RoundForPlot(estimate.high));
    }
    chart.traces.push_back(std::move(trace));
  }
  if (const double ideal = metric.ideal.value_or(0); ideal > 0)
    chart.bands = {{"Ideal", ideal, ideal, ideal}};
  return chart;
}

std::string LadderHtml(const StressStudy& study, const StressLadder& ladder) {
  ChartGroup group = {"", fmt::format("{}: {}.", ladder.setting, ladder.meaning), {}};
  for (const StressMetric& metric : kStressMetrics)
    group.charts.push_back(StressChart(study, ladder, metric));
  ReportTable table = StressTable(study, ladder, /*with_ratios=*/true);
  table.title.clear();
  return HeadingHtml(ladder.title) + ChartsHtml({group}) +
         DetailsHtml("The figures, and the range of each ratio to the first filter",
                     TableHtml(table));
}

}  // namespace

std::string StressPage(const StressReport& report) {
  const SequenceRecord& sequence = report.sequence;
  std::vector<std::string> facts = {
      fmt::format("{} data, made harder on purpose", Name(sequence.data)),
      sequence.cameras == 1 ? "mono" : "stereo", fmt::format("{:.0f} s", sequence.duration_s),
      "against " + sequence.ground_truth_source};
  std::ranges::copy(FactsOf(report.provenance), std::back_inserter(facts));

  std::string html = StatementsHtml(StressStatements(report.study));
  html += NoteHtml(StressMethodNote(report)) + WarningsHtml(sequence.warnings);
  html += NoteHtml(
      "Each point is a geometric mean over the seeds, or a share of them, and its bar is its own "
      "95% interval. The statements compare the filters seed by seed, so two filters can clearly "
      "differ where their bars overlap. A run fails if it diverges or has to start again, and one "
      "that diverges has no errors to count.");
  for (const StressLadder& ladder : report.study.ladders) html += LadderHtml(report.study, ladder);
  return PageHtml("Stress: " + sequence.name, facts,
                  html + SettingsHtml("Settings of the baseline", report.settings));
}

}  // namespace rivio
