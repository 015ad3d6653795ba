#include "cli/run_fixtures.h"

namespace rivio::test {
namespace {

using testing::HasSubstr;

class StressCommand : public testing::Test {
 protected:
  StressCommand() { WriteTrackedSequence(data_); }

  Words On(const std::string& command, const std::string& out, const Words& flags) const {
    return Words{command, data_, "--tracks", data_ / "mav0/tracks.csv", "--out", folder_ / out} +
           flags;
  }

  const TemporaryFolder folder_;
  const std::filesystem::path data_ = folder_ / "data";
};

TEST(StressOfThePapersExperiment, FindsTheConventionalFilterOverconfidentAtThePapersNoise) {
  const TemporaryFolder folder;
  // A quiet IMU, so that the first level of the perturbation is the paper's.
  std::string scenario = Rivio({"simulate", "--print-scenario", "--scenario", "paper"}).out;
  const size_t noise = scenario.find("  gyro_density");
  WriteFile(folder / "quiet.yaml", scenario.erase(noise, scenario.find("frame_rate_hz") - noise));
  ExpectExit(0, {"simulate", "--scenario", folder / "quiet.yaml", "--duration", "100",
                 "--no-images", "--out", folder / "data"});
  const Outcome outcome =
      ExpectExit(0, {"stress", folder / "data", "--tracks", folder / "data/mav0/tracks.csv",
                     "--profile", "paper", "--init", "groundtruth", "--hardship", "imu_noise=1",
                     "--repeats", "6", "--out", folder / "out"});
  EXPECT_THAT(outcome.prose(), HasSubstr("the filters differ from 1 times the paper's."));
  const nlohmann::json report = ReadJson(folder / "out/report.json");
  EXPECT_EQ(report.at("/baseline/differ"_json_pointer), false);
  const nlohmann::json differences =
      report.at("/hardships/0/levels/0/filters/1/differences"_json_pointer);
  EXPECT_GT(differences.at("/yaw_sigma_deg/low"_json_pointer), 0.5);
  EXPECT_LT(differences.at("/nees_orientation/change"_json_pointer), 0);
  EXPECT_EQ(differences.at("/ape_translation_m/verdict"_json_pointer), "no_clear_difference");
}

TEST_F(StressCommand, FindsNoDifferenceBetweenAFilterAndItself) {
  const Outcome outcome =
      ExpectExit(0, On("stress", "out", {"--filter", "msckf,msckf", "--repeats", "3"}));
  EXPECT_EQ(CountOccurrences(outcome.prose(), "never clearly differ"), 6);
  const nlohmann::json report = ReadJson(folder_ / "out/report.json");
  for (const nlohmann::json& hardship : report.at("hardships")) {
    const nlohmann::json& filters = hardship.at("levels").at(0).at("filters");
    EXPECT_EQ(filters.at(1).at("filter"), "msckf (2)");
    EXPECT_EQ(filters[0].at("runs"), filters[1].at("runs")) << "the draws are the same";
    EXPECT_NE(filters[0]["runs"][0].at("values"), filters[0]["runs"][1].at("values"));
  }
}

TEST_F(StressCommand, DependsNotOnThreadsAndEqualsARunWithTheSameSettings) {
  const Words study = {"--hardship",           "yaw_sigma_deg=5", "--set",
                       "hardship.imu_noise=1", "--repeats",       "3"};
  ExpectExit(0, On("stress", "one", study + Words{"--threads", "1"}));
  ExpectExit(0, On("stress", "three", study + Words{"--threads", "3"}));
  const nlohmann::json report = ReportWithoutTiming(folder_ / "one");
  EXPECT_EQ(report, ReportWithoutTiming(folder_ / "three"));

  ExpectExit(0, On("run", "run",
                   {"--seed", "2", "--set", "hardship.imu_noise=1", "--set",
                    "hardship.track_loss=0.1", "--set", "hardship.yaw_sigma_deg=5"}));
  const nlohmann::json metrics =
      ReadJson(folder_ / "run/report.json").at("runs").at(1).at("metrics");
  const nlohmann::json values =
      report.at("/hardships/0/levels/0/filters/1/runs/2/values"_json_pointer);
  EXPECT_EQ(values.at("ape_translation_m"), metrics.at("/ape/translation_m/rmse"_json_pointer));
  EXPECT_FALSE(values.contains("nees_adjusted_orientation"));
  EXPECT_EQ(values.at("nees_orientation"), metrics.at("/nees/orientation/mean"_json_pointer));
}

TEST_F(StressCommand, ScoresAgainstTheSmootherOfTheUnharmedRecording) {
  const Words study = {"--hardship", "start_error=3", "--repeats", "3"};
  ExpectExit(0, On("stress", "truth", study));
  std::filesystem::remove_all(data_ / "mav0/state_groundtruth_estimate0");
  ExpectExit(0, On("stress", "smoother", study + Words{"--reference", "smoother"}));
  const auto error = "/hardships/0/levels/0/filters/1/summary/ape_translation_m/value"_json_pointer;
  const nlohmann::json report = ReadJson(folder_ / "smoother/report.json");
  EXPECT_THAT(report.at("reference").get<std::string>(), HasSubstr("smoother"));
  const double true_error_m = ReadJson(folder_ / "truth/report.json").at(error);
  EXPECT_NEAR(report.at(error), true_error_m, 0.3 * true_error_m);
}

TEST_F(StressCommand, EveryReportThatIsMadeWithAHardshipSaysSo) {
  const auto says_so = HasSubstr("made harder on purpose");
  EXPECT_THAT(ExpectExit(0, On("run", "plain", {})).err, testing::Not(says_so));
  EXPECT_THAT(ExpectExit(0, On("run", "sweep", {"--set", "hardship.track_loss=0,0.2"})).err,
              says_so);
  const Words hard = {"--set", "hardship.pixel_noise_px=0.5"};
  ExpectExit(0, On("run", "hard", hard));
  for (const char* file : {"report.json", "report.html", "comparison.md", "comparison.tex"}) {
    EXPECT_THAT(ReadFile(folder_ / "hard" / file), says_so) << file;
  }
  EXPECT_THAT(ExpectExit(0, {"compare", folder_ / "hard", folder_ / "hard"}).prose(), says_so);
  EXPECT_THAT(ExpectExit(0, {"history", folder_ / "hard"}).err, says_so);
  EXPECT_THAT(
      ExpectExit(0, Words{"audit", data_, "--tracks", data_ / "mav0/tracks.csv"} + hard).err,
      says_so);
  ExpectExit(0,
             Words{"montecarlo", "--runs", "2", "--duration", "2", "--out", folder_ / "mc"} + hard);
  EXPECT_THAT(ReadFile(folder_ / "mc/report.html"), says_so);
}

TEST_F(StressCommand, RefusesBadInputWithItsCause) {
  const std::vector<std::pair<Words, std::string>> cases = {
      {{"--filter", "msckf"}, "at least two"},
      {{"--hardship", "blackout"}, "'blackout_s'"},
      {{"--hardship", "track_loss=0.5,2"}, "from 0 to 1"},
      {{"--hardship", "imu_noise=1", "--hardship", "imu_noise=2"}, "twice"},
      {{"--set", "cameras=mono,stereo"}, "one value"},
      {{"--repeats", "2"}, "--repeats"}};
  for (const auto& [flags, cause] : cases) {
    EXPECT_THAT(ExpectExit(2, On("stress", "out", flags)).err, HasSubstr(cause));
  }
  std::filesystem::remove_all(data_ / "mav0/state_groundtruth_estimate0");
  EXPECT_THAT(ExpectExit(2, On("stress", "out", {})).err, HasSubstr("--reference smoother"));
  EXPECT_FALSE(std::filesystem::exists(folder_ / "out/report.json"));
}

}  // namespace
}  // namespace rivio::test
