#include <gmock/gmock.h>

#include "report/charts/run_sets.h"
#include "report/charts/seed_charts.h"
#include "report/figures/chart_files.h"
#include "report/html/run_page.h"
#include "report/sample_reports.h"
#include "report/scoreboards.h"

namespace rivio::test {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

TEST(Charts, CallASeedMedianOrWorstOnlyForTheFiltersWhoseItIs) {
  RunReport report = SampleReport({.seeds = 0});
  const std::array<std::array<double, 2>, 3> apes_m = {{{0.1, 0.9}, {0.2, 0.2}, {0.3, 0.1}}};
  for (uint64_t seed = 0; seed < 3; ++seed) {
    report.runs.push_back(SampleRun("hall", "msckf", seed, apes_m.at(seed).front()));
    report.runs.push_back(SampleRun("hall", "ri-msckf", seed, apes_m.at(seed).back()));
  }
  const SequenceRuns sequence(report, "hall");
  std::vector<std::string> labels;
  labels.reserve(sequence.sets.size());
  for (const RunSet& set : sequence.sets) labels.push_back(set.Label());
  EXPECT_THAT(labels, ElementsAre("seed 1 (median)", "seed 0 (worst of ri-msckf)",
                                  "seed 2 (worst of msckf)"));
}

TEST(Charts, AverageSquaresAcrossSeedsAndLeaveFailedRunsWithinNoError) {
  RunReport report = SampleReport({.filters = {"msckf"}, .seeds = 4, .spread = 0});
  for (RunRecord& run : report.runs) run.plot.means = {2, {1, NAN}, {}, {}, {3, 3}};
  report.runs[0].plot.means = {2, {5, 4}, {}, {}, {9, 3}};
  MakeDiverged(report.runs[3]);
  const Scoreboard board = ScoreboardOf(report);
  const ChartGroup across =
      AcrossSeedsCharts(RunsByMethod(SequenceRuns(report, "hall").runs, board.Methods()));
  EXPECT_THAT(across.charts.at(1).traces.at(0).x, ElementsAre(1, 3));
  EXPECT_THAT(across.charts.at(1).traces.at(0).y, ElementsAre(3, 4));
  EXPECT_THAT(across.charts.at(3).traces.at(0).y, ElementsAre(5, 3));
  EXPECT_THAT(CumulativeCharts(board, {}).charts.at(0).traces.at(0).y,
              ElementsAre(0, 25, 25, 50, 50, 75));
}

TEST(Charts, StayOnThePaperWhateverTheirNamesAndValues) {
  const std::string long_name(150, 'W');
  for (const ChartScale scale :
       {ChartScale::kLinear, ChartScale::kLogarithmic, ChartScale::kEqual}) {
    for (const Series& values :
         {Series{0, 0}, Series{-1e9, NAN}, Series{1e-12, HUGE_VAL}, Series{5e6, 5e6 + 0.01}}) {
      const Chart chart = {"",
                           long_name,
                           long_name,
                           scale,
                           {{long_name, 7, TraceStyle::kMarkedLine, {0, 1}, values}}};
      const Drawing drawing = DrawChart(chart, long_name + " and more", kColumnWidthPt);
      for (const DrawnShape& shape : drawing.shapes) {
        for (const Polyline& line : shape.lines) {
          for (const auto [x, y] : line)
            EXPECT_TRUE(x >= 0 && x <= drawing.width && y >= 0 && y <= drawing.height)
                << x << ' ' << y;
        }
      }
      for (const DrawnText& text : drawing.texts) {
        const double length = text.upright ? 0 : LengthOfText(text.text, text.size);
        EXPECT_GE(text.at.x - text.anchor * length, -0.01) << text.text;
        EXPECT_LE(text.at.x + (1 - text.anchor) * length, drawing.width + 0.01) << text.text;
      }
    }
  }
}

TEST(Charts, KeepAPageOfManySequencesSmallAndGiveRoomToTroubleFirst) {
  SampleShape shape = {.sequences = {}, .plot_points = 400};
  for (int i = 0; i < 300; ++i) shape.sequences.push_back("hall " + std::to_string(i));
  RunReport report = SampleReport(shape);
  report.sequences.back().plot.imu.t_s = {1};
  report.runs.back().health = {HealthVerdict::kDoubtful, {"It <doubts>."}};
  report.runs.back().plot.diagnosis.evidence = {"Gyroscope bias"};
  const Scoreboard board = ScoreboardOf(report);
  const std::string page = RunPage(report, board, CompareMethods(board));
  EXPECT_LT(page.size(), 15'000'000U);
  EXPECT_TRUE(page.find("To keep the page quick") != std::string::npos);
  const size_t link = page.find("It &lt;doubts&gt;. <a");
  ASSERT_NE(link, std::string::npos);
  EXPECT_THAT(
      page.substr(link, 200),
      HasSubstr("#sequence=hall%20299&amp;diagnosis=ri%2Dmsckf%20%28doubtful%29%2C%20seed%204"
                "&amp;chart=gyroscope-bias"));
}

TEST(Charts, BeginWithThePathsOfALoneSequence) {
  const RunReport report = SampleReport({.plot_points = 10});
  const Scoreboard board = ScoreboardOf(report);
  const std::string page = RunPage(report, board, CompareMethods(board));
  const size_t cumulative = page.find("<h3>Cumulative error");
  ASSERT_NE(cumulative, std::string::npos);
  EXPECT_LT(page.find("<h3>Trajectory"), cumulative);
}

}  // namespace
}  // namespace rivio::test
