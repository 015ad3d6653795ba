#include "cli/run_fixtures.h"

namespace rivio::test {
namespace {

using testing::HasSubstr;

std::set<int> SeedsOn(const nlohmann::json& report, const std::string& sequence) {
  std::set<int> seeds;
  for (const nlohmann::json& run : report.at("runs")) {
    if (run.at("sequence") == sequence) seeds.insert(run.at("seed").get<int>());
  }
  return seeds;
}

class Against : public TwoTrackedSequences {
 protected:
  /// Losing some tracks makes the seeds differ.
  void AcceptSeeds(const std::string& repeats) {
    ExpectExit(0, RunOnTracks(data_, folder_ / "first") +
                      Words{"--filter", "eq-msckf", "--seed", "3", "--repeats", repeats, "--start",
                            "0.25", "--set", "hardship.track_loss=0.5"});
    ExpectExit(0, {"accept", folder_ / "first", "--baseline", baseline_});
  }

  Words Run(const Words& flags = {}) const {
    return RunOnTracks(data_, out_) + Words{"--against", baseline_} + flags;
  }

  const std::filesystem::path baseline_ = folder_ / "baseline.json";
  const std::filesystem::path out_ = folder_ / "out";
};

TEST_F(Against, RepeatsTheRequestAndPassesIdenticalScoresAtOnce) {
  AcceptSeeds("8");
  EXPECT_THAT(ExpectExit(0, Run()).prose(), HasSubstr("Passed."));
  const nlohmann::json report = ReadJson(out_ / "report.json");
  EXPECT_EQ(SeedsOn(report, "one"), (std::set{3, 4, 5, 6, 7}));
  EXPECT_EQ(report.at("runs").at(0).at("filter"), "eq-msckf");
  EXPECT_EQ(ReadJson(out_ / "gate.json").at("outcome"), "passed");

  const std::string accepted = ReadFile(baseline_);
  EXPECT_THAT(ExpectExit(0, {"accept", out_, "--baseline", baseline_, "--why", "again"}).prose(),
              HasSubstr("unchanged"));
  EXPECT_EQ(ReadFile(baseline_), accepted);

  ExpectExit(0, RunOnTracks(data_, out_));
  EXPECT_FALSE(std::filesystem::exists(out_ / "gate.json"));
}

TEST_F(Against, AddsSeedsUntilTheBaselineIsTheLimitAndCompareAgrees) {
  AcceptSeeds("8");
  // Nothing can be ruled out to within a tolerance of nothing.
  const Words change = {"--set", "hardship.track_loss=0.52", "--accuracy-tolerance", "0"};
  EXPECT_THAT(ExpectExit(3, Run(change)).prose(),
              HasSubstr("The baseline, with 8 seeds, is the limit"));
  EXPECT_EQ(SeedsOn(ReadJson(out_ / "report.json"), "one").size(), 10);
  ExpectExit(3, {"compare", baseline_, out_, "--accuracy-tolerance", "0", "--json",
                 folder_ / "again.json"});
  EXPECT_EQ(ReadJson(folder_ / "again.json").at("cases"), ReadJson(out_ / "gate.json").at("cases"));

  ExpectExit(3, Run(change + Words{"--max-repeats", "6"}));
  EXPECT_EQ(SeedsOn(ReadJson(out_ / "report.json"), "one").size(), 6);
  EXPECT_THAT(ExpectExit(1, Run({"--set", "hardship.pixel_noise_px=5"})).prose(),
              HasSubstr("hardship.pixel_noise_px went from 0 to 5"));
}

TEST_F(Against, RefusesOtherRulesBeforeItRunsAndAcceptSparesOtherFiles) {
  AcceptSeeds("2");
  EXPECT_THAT(ExpectExit(2, Run({"--start", "1"})).err, HasSubstr("start_s is 0.25 and 1"));
  EXPECT_FALSE(std::filesystem::exists(out_));
  EXPECT_THAT(ExpectExit(2, RunOnTracks(data_, out_) + Words{"--max-repeats", "9"}).err,
              HasSubstr("needs --against"));
  WriteFile(baseline_, "my notes");
  ExpectExit(2, {"accept", folder_ / "first", "--baseline", baseline_});
  EXPECT_EQ(ReadFile(baseline_), "my notes");
}

TEST(AgainstAReleasedReport, UsesItsGivenSettingsAndTodaysDefaults) {
  const TemporaryFolder folder;
  ExpectExit(0, {"simulate", "--out", folder / "demo", "--duration", "4"});
  nlohmann::json released = ReadJson(SourceFolder() / "tests/compatibility/ffc29ce/run.json");
  released["settings"]["filter.window_poses"] = 12;
  WriteFile(folder / "released.json", released.dump());
  const Outcome outcome = Rivio(
      {"run", folder / "demo", "--against", folder / "released.json", "--out", folder / "out"});
  EXPECT_NE(outcome.exit_code, 2) << outcome;
  const nlohmann::json report = ReadJson(folder / "out/report.json");
  EXPECT_EQ(report.at("given_settings"),
            nlohmann::json::parse(R"({"filter.window_poses": ["12"]})"));
  EXPECT_EQ(report.at("settings").at("filter.accel_noise_scale"), 7);
}

TEST(Sweep, RunsTheDefaultsAndConfirmsItsBestOnFreshSeeds) {
  const TemporaryFolder folder;
  WriteTrackedSequence(folder / "data/one");
  const auto sweep = [&folder](const char* out) {
    return RunOnTracks(folder / "data", folder / out) +
           Words{"--filter",  "msckf",
                 "--profile", "paper",
                 "--set",     "hardship.pixel_noise_px=1",
                 "--set",     "cameras=mono,stereo",
                 "--set",     "smoother.keyframe_interval_s=1,2"};
  };
  const Outcome outcome = ExpectExit(0, sweep("out"));
  EXPECT_THAT(outcome.prose(), HasSubstr("smoother.keyframe_interval_s changed nothing."));
  const nlohmann::json report = ReadJson(folder / "out/report.json");
  EXPECT_EQ(report.at("variants").back().at("name"),
            "cameras=mono,smoother.keyframe_interval_s=0.35");
  const nlohmann::json ranking =
      ReadJson(folder / "out/comparison.json").at("sweep").at("filters").at(0);
  EXPECT_THAT(ranking.at("winner").dump(), HasSubstr("cameras=stereo"));
  for (const nlohmann::json& run : report.at("runs"))
    EXPECT_EQ(run.at("confirmation"), run.at("seed") >= 5);
  EXPECT_EQ(report.at("runs").size(), 5 * 5 + 2 * 10);

  ExpectExit(0, sweep("shards/1") + Words{"--shard", "1/2"});
  ExpectExit(0, sweep("shards/2") + Words{"--shard", "2/2"});
  EXPECT_THAT(ExpectExit(0, {"merge", folder / "shards", "--out", folder / "merged"}).prose(),
              HasSubstr("no fresh seeds"));
  EXPECT_EQ(
      CountOccurrences(ExpectExit(0, sweep("merged") + Words{"--resume"}).err, "already done"),
      5 * 5);
  EXPECT_EQ(ReportWithoutTiming(folder / "merged"), ReportWithoutTiming(folder / "out"));
}

}  // namespace
}  // namespace rivio::test
