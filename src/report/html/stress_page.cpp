#include <fmt/core.h>

#include <algorithm>
#include <iterator>

#include "common/text/display.h"
#include "report/charts/study_charts.h"
#include "report/html/page.h"
#include "report/stress_report.h"

namespace rivio {
namespace {

std::string LadderHtml(const StressStudy& study, const StressLadder& ladder) {
  ReportTable table = StressTable(study, ladder, /*with_changes=*/true);
  table.title.clear();
  return HeadingHtml(ladder.title) + ChartsHtml({LadderCharts(study, ladder)}) +
         DetailsHtml("The figures, and each change from the first filter with its interval",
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
