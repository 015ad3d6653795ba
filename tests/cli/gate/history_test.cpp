#include <gmock/gmock.h>

#include <nlohmann/json.hpp>

#include "cli/program.h"
#include "report/sample_reports.h"
#include "rivio/report/run_output.h"

namespace rivio {
namespace {

TEST(HistoryCommand, NamesTheReportAtWhichAFigureStepped) {
  const test::TemporaryFolder folder;
  uint64_t seed = 0;
  for (const std::string commit : {"aaa", "bbb", "ccc", "ddd"}) {
    RunReport report = test::SampleReport({.first_seed = seed += 10, .spread = 0.03});
    report.provenance.commit = commit;
    WriteRunOutputs(folder / "nightly" / commit,
                    test::WithErrorsScaled(report, "ri-msckf", commit < "ccc" ? 1 : 2));
  }
  const test::Outcome outcome =
      test::Rivio({"history", folder / "nightly", "--out", folder / "trends"});
  ASSERT_EQ(outcome.exit_code, 0) << outcome;
  EXPECT_THAT(outcome.prose(),
              testing::ContainsRegex("ccc +hall +ri-msckf +Position APE .m. is worse"));
  EXPECT_THAT(outcome.prose(), testing::HasSubstr("Steps at 1 of 4 reports."));
  const nlohmann::json history = test::ReadJson(folder / "trends/report.json");
  EXPECT_EQ(history.at("lines").at(1).at("trends").at(0).at("steps").at(0).at("point"), 2);
  EXPECT_TRUE(std::filesystem::exists(folder / "trends/report.html"));
}

TEST(HistoryCommand, ReplacesItsOwnOutputButNoReportThatItReads) {
  const test::TemporaryFolder folder;
  const std::string run_report = RunReportJson(test::SampleReport());
  test::WriteFile(folder / "run/report.json", run_report);
  for (int round = 0; round < 2; ++round) {
    EXPECT_EQ(test::Rivio({"history", folder.path(), "--out", folder / "trends"}).exit_code, 0);
    EXPECT_EQ(test::ReadJson(folder / "trends/report.json").at("points").size(), 1);
    EXPECT_EQ(test::Rivio({"history", folder.path(), "--out", folder / "run"}).exit_code, 2);
  }
  EXPECT_EQ(test::ReadFile(folder / "run/report.json"), run_report);
}

TEST(HistoryCommand, RefusesAFolderWithoutReports) {
  const test::TemporaryFolder folder;
  const test::Outcome outcome = test::Rivio({"history", folder.path()});
  EXPECT_EQ(outcome.exit_code, 2);
  EXPECT_THAT(outcome.err, testing::HasSubstr("no report is in it or below it"));
}

}  // namespace
}  // namespace rivio
