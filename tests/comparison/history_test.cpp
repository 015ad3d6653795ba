#include "report/history.h"

#include <gmock/gmock.h>

#include "comparison/gate/acceptance.h"
#include "comparison/history/history.h"
#include "report/sample_reports.h"
#include "report/scoreboards.h"
#include "rivio/common/error.h"
#include "rivio/report/run_output.h"
#include "support/files.h"

namespace rivio {
namespace {

using testing::ElementsAre;
using testing::Field;
using testing::HasSubstr;

std::vector<RunReport> NightlyReports(const std::vector<double>& factors, double spread = 0.05) {
  std::vector<RunReport> reports;
  for (const double factor : factors) {
    const RunReport report = test::SampleReport(
        {.filters = {"msckf"}, .first_seed = 10 * reports.size(), .spread = spread});
    reports.push_back(test::WithErrorsScaled(report, "msckf", factor));
    reports.back().provenance.label = "night " + std::to_string(reports.size());
  }
  return reports;
}

std::vector<Scoreboard> BoardsOf(const std::vector<RunReport>& reports) {
  std::vector<Scoreboard> boards;
  boards.reserve(reports.size());
  for (const RunReport& report : reports) boards.push_back(ScoreboardOf(report));
  return boards;
}

HistoryLine OnlyLineOf(const std::vector<RunReport>& reports) {
  return HistoryOf(BoardsOf(reports), {}).lines.at(0);
}

auto IsStep(size_t point, size_t since, Verdict verdict) {
  return testing::FieldsAre(point, since, Field(&GateCheck::verdict, verdict));
}

TEST(History, MarksEachStepOnceAndInItsDirection) {
  EXPECT_THAT(OnlyLineOf(NightlyReports({1, 1, 1, 2, 2, 2, 1, 1})).trends.at(0).steps,
              ElementsAre(IsStep(3, 0, Verdict::kWorse), IsStep(6, 3, Verdict::kBetter)));
}

TEST(History, MarksADriftThatNoSingleStepShows) {
  EXPECT_THAT(OnlyLineOf(NightlyReports({1, 1.04, 1.08, 1.12, 1.16}, 0)).trends.at(0).steps,
              ElementsAre(IsStep(3, 0, Verdict::kWorse)));
}

TEST(History, FindsOneBadReportAmongHundredsAndSaysItBriefly) {
  std::vector<double> factors(500, 1);
  factors[300] = 2;
  std::vector<RunReport> reports = NightlyReports(factors);
  reports[300].settings["filter.window"] = int64_t{3};
  const History history = HistoryOf(BoardsOf(reports), {});
  EXPECT_THAT(history.lines.at(0).trends.at(0).steps,
              ElementsAre(IsStep(300, 0, Verdict::kWorse), IsStep(301, 300, Verdict::kBetter)));
  const std::string text = HistoryText(history);
  EXPECT_THAT(text, HasSubstr("filter.window went from 10 to 3"));
  EXPECT_LT(std::ranges::count(text, '\n'), 40);
}

TEST(History, SeedsThatKeepTheirLuckAreNotCountedAgainInEachReport) {
  std::vector<RunReport> reports;
  for (int night = 0; night < 40; ++night) {
    // From the 20th on, the front-end deals each seed other tracks, which are 15% worse by chance.
    RunReport& report =
        reports.emplace_back(test::SampleReport({.filters = {"msckf"}, .spread = 0.2}));
    for (RunRecord& run : report.runs) run.tracks->tracks += night / 20;
    report = test::WithErrorsScaled(report, "msckf", (night < 20 ? 1 : 1.15) + 1e-3 * (night % 7));
  }
  EXPECT_THAT(OnlyLineOf(reports).trends.at(0).steps, testing::IsEmpty());
}

TEST(History, ABaselineMarksTheReportThatItAcceptedOrStandsForIt) {
  std::vector<Scoreboard> boards = BoardsOf(NightlyReports({1, 1, 2, 2}));
  boards.push_back(Accept({}, boards[2], {{}, "the new lens", {}}).baseline);
  const History history = HistoryOf(boards, {});
  ASSERT_EQ(history.points.size(), 4);
  EXPECT_THAT(history.points[2].acceptances, ElementsAre(Field(&Acceptance::why, "the new lens")));
  EXPECT_THAT(HistoryText(history), HasSubstr("accepted as the baseline: the new lens"));
  EXPECT_EQ(HistoryOf({boards[0], boards[4]}, {}).points.at(1).acceptances.size(), 1);
}

TEST(History, LendsItsSpreadToAGateWithOneRunASide) {
  const auto outcome_after = [](double factor, double scatter) {
    std::vector<Scoreboard> boards;
    for (uint64_t night = 0; night < 14; ++night) {
      RunReport report = test::SampleReport(
          {.filters = {"mine"}, .seeds = 1, .first_seed = night, .spread = scatter});
      report.runs[0].external = true;
      report.runs[0].seed.reset();
      // An earlier step is no part of the spread.
      boards.push_back(ScoreboardOf(
          test::WithErrorsScaled(report, "mine", night < 5 ? 3 : (night < 13 ? 1 : factor))));
    }
    EXPECT_EQ(CompareScoreboards(boards[12], boards[13], {}).outcome(), GateOutcome::kInconclusive);
    return CompareScoreboards(boards[12], boards[13], {},
                              SpreadIn(boards, boards[12], boards[13], {}))
        .outcome();
  };
  EXPECT_EQ(outcome_after(1, 0.03), GateOutcome::kPassed);
  EXPECT_EQ(outcome_after(1.5, 0.03), GateOutcome::kFailed);
  EXPECT_NE(outcome_after(1.15, 0.3), GateOutcome::kFailed);
  EXPECT_EQ(outcome_after(1.15, 0), GateOutcome::kFailed);
}

TEST(History, AnotherRecordingIsABreakAndNotAStep) {
  std::vector<RunReport> reports = NightlyReports({1, 3});
  reports[1].sequences[0].fingerprints.recording = "other";
  const HistoryLine line = OnlyLineOf(reports);
  EXPECT_TRUE(line.trends.at(0).steps.empty());
  EXPECT_THAT(line.events, ElementsAre(testing::FieldsAre(1, HasSubstr("different recording"))));
}

TEST(History, FollowsFailingAndMissingRuns) {
  std::vector<RunReport> reports = NightlyReports({1, 1, 1, 1});
  for (RunRecord& run : reports[1].runs) test::MakeDiverged(run);
  reports[2].runs.clear();
  const HistoryLine line = OnlyLineOf(reports);
  EXPECT_THAT(line.events, ElementsAre(testing::FieldsAre(1, "fails 5 of 5 runs"),
                                       testing::FieldsAre(2, "is missing"),
                                       testing::FieldsAre(3, "no longer fails")));
  EXPECT_EQ(line.trends.at(0).values.at(1), std::nullopt);
}

TEST(History, FollowsDoubtfulRuns) {
  std::vector<RunReport> reports = NightlyReports({1, 1, 1});
  reports[1].runs[0].health = {HealthVerdict::kDoubtful, {"Check the lens."}};
  reports[2].runs[0].health = HealthRecord{};
  const HistoryLine line = OnlyLineOf(reports);
  EXPECT_THAT(line.doubtful, ElementsAre(0, 1, 0));
  EXPECT_THAT(line.events, ElementsAre(testing::FieldsAre(1, "is doubtful in 1 of 5 runs"),
                                       testing::FieldsAre(2, "is no longer doubtful")));
}

TEST(History, OrdersAFolderByDateAndLeavesOutWhatIsDamaged) {
  const test::TemporaryFolder folder;
  std::vector<RunReport> reports = NightlyReports({1, 1});
  reports[1].timing.created_utc = "2025-03-15T00:00:00Z";
  test::WriteFile(folder / "z/deep/report.json", RunReportJson(reports[0]));
  test::WriteFile(folder / "a/report.json", RunReportJson(reports[1]));
  test::WriteFile(folder / "b/report.json", "{");
  const auto names = [](const std::vector<std::filesystem::path>& paths, HistoryOrder order) {
    const History history = ReadHistory(paths, order);
    return history.points.at(0).name + ", " + history.points.at(1).name;
  };
  EXPECT_EQ(names({folder.path()}, HistoryOrder::kGiven), "night 1, night 2");
  EXPECT_EQ(names({folder / "a", folder / "z"}, HistoryOrder::kGiven), "night 2, night 1");
  EXPECT_EQ(names({folder / "a", folder / "z"}, HistoryOrder::kDate), "night 1, night 2");
  EXPECT_THAT(ReadHistory({&folder.path(), 1}).warnings, ElementsAre(HasSubstr("b/report.json")));
  EXPECT_THROW(names({folder / "a", folder / "b"}, HistoryOrder::kGiven), InputError);
}

}  // namespace
}  // namespace rivio
