#include <gmock/gmock.h>

#include <nlohmann/json.hpp>

#include "cli/program.h"

namespace rivio {
namespace {

test::Outcome TinyMonteCarlo(const std::filesystem::path& out,
                             std::vector<std::string> flags = {}) {
  flags.insert(flags.begin(), {"montecarlo", "--out", out, "--runs", "2", "--duration", "2"});
  return test::Rivio(flags);
}

TEST(MonteCarloCommand, ReportsThePapersExperimentByDefault) {
  const test::TemporaryFolder folder;
  const test::Outcome outcome = TinyMonteCarlo(folder.path());
  ASSERT_EQ(outcome.exit_code, 0) << outcome;
  EXPECT_THAT(outcome.out, testing::HasSubstr("2 simulated runs of 2 s"));
  const nlohmann::json report = test::ReadJson(folder / "report.json");
  EXPECT_EQ(report.at("settings").at("profile"), "paper");
  EXPECT_EQ(report.at("settings").at("filter.min_sightings"), 6);
  EXPECT_EQ(report.at("filters").at(1).at("filter"), "ri-msckf");
  for (const char* period : {"overall", "last_quarter"}) {
    for (const char* key :
         {"nees_orientation", "nees_pose", "rms_orientation_deg", "rms_position_m"}) {
      EXPECT_GT(report["filters"][1].at(period).at(key).get<double>(), 0) << key;
    }
  }
  EXPECT_THAT(test::ReadFile(folder / "report.html"), testing::HasSubstr("</html>"));
}

TEST(MonteCarloCommand, TakesAnEditedScenarioAndSettings) {
  const test::TemporaryFolder folder;
  test::WriteFile(folder / "mine.yaml", test::Rivio({"simulate", "--print-scenario"}).out +
                                            "calibration_error: {time_offset_s: 0.005}\n");
  const test::Outcome outcome =
      TinyMonteCarlo(folder.path(), {"--scenario", folder / "mine.yaml", "--profile", "default",
                                     "--set", "filter.window_poses=7"});
  ASSERT_EQ(outcome.exit_code, 0) << outcome;
  const nlohmann::json settings = test::ReadJson(folder / "report.json").at("settings");
  EXPECT_EQ(settings.at("profile"), "default");
  EXPECT_EQ(settings.at("filter.window_poses"), 7);
  EXPECT_EQ(settings.at("filter.pixel_sigma_px"), 0.5);
}

TEST(MonteCarloCommand, RefusesBadInputWithItsCause) {
  const test::TemporaryFolder folder;
  const std::vector<std::pair<std::vector<std::string>, std::string>> cases = {
      {{"--filter", "ri-mskf"}, "'ri-msckf'"},
      {{"--filter", "ekf,ekf"}, "twice"},
      {{"--scenario", "nowhere.yaml"}, "nowhere.yaml"},
      {{"--set", "cameras=stereo"}, "one camera"}};
  for (const auto& [flags, cause] : cases) {
    const test::Outcome outcome = TinyMonteCarlo(folder.path(), flags);
    EXPECT_EQ(outcome.exit_code, 2) << outcome;
    EXPECT_THAT(outcome.err, testing::HasSubstr(cause));
  }
  EXPECT_FALSE(std::filesystem::exists(folder / "report.json"));
}

}  // namespace
}  // namespace rivio
