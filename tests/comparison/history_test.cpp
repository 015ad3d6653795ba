#include "report/history.h"

#include <gmock/gmock.h>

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

HistoryLine OnlyLineOf(const std::vector<RunReport>& reports) {
  std::vector<Scoreboard> boards;
  boards.reserve(reports.size());
  for (const RunReport& report : reports) boards.push_back(ScoreboardOf(report));
  return HistoryOf(boards, {}).lines.at(0);
}

auto IsStep(size_t point, size_t since, Verdict verdict) {
  return testing::FieldsAre(point, since, Field(&GateCheck::verdict, verdict));
}

TEST(History, MarksEachStepOnceAndInItsDirection) {
  EXPECT_THAT(OnlyLineOf(NightlyReports({1, 1, 1, 2, 2, 2, 1, 1})).trends.at(0).steps,
              ElementsAre(IsStep(3, 2, Verdict::kWorse), IsStep(6, 5, Verdict::kBetter)));
}

TEST(History, MarksADriftThatNoSingleStepShows) {
  EXPECT_THAT(OnlyLineOf(NightlyReports({1, 1.04, 1.08, 1.12, 1.16}, 0)).trends.at(0).steps,
              ElementsAre(IsStep(3, 0, Verdict::kWorse)));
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
