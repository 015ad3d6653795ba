#include <csignal>

#include "cli/other_tool.h"
#include "cli/run_fixtures.h"
#include "simulation/simulated_sequence.h"

namespace rivio::test {
namespace {

using testing::HasSubstr;
using testing::Not;

double PositionErrorOf(const nlohmann::json& run) {
  return run.at("metrics").at("ape").at("translation_m").at("rmse");
}

class SmootherCommand : public testing::Test {
 protected:
  void Simulate(const Scenario& scenario, bool images) const {
    SimulatedSequenceOptions options;
    options.images = images;
    WriteSimulatedSequence(Simulator(scenario), data_ / "walk", options);
  }

  void SimulateTracks(double duration_s = 10) const {
    Scenario scenario = LoadScenario("demo");
    scenario.duration_s = duration_s;
    scenario.world.landmarks = 400;
    Simulate(scenario, false);
  }

  nlohmann::json Runs() const { return ReadJson(out_ / "report.json").at("runs"); }

  const TemporaryFolder folder_;
  const std::filesystem::path data_ = folder_ / "data";
  const std::filesystem::path out_ = folder_ / "out";
  const Words run_ = RunOnTracks(data_, out_);
  const Words against_smoother_ = run_ + Words{"--reference", "smoother"};
};

TEST_F(SmootherCommand, IsMarkedOfflineAndSaysThatTracksCloseNoLoops) {
  SimulateTracks(30);  // Over 10 s the two are level, and the noise decides.
  const Outcome outcome = ExpectExit(0, run_ + Words{"--filter", "ri-msckf,smoother"});
  EXPECT_THAT(outcome.prose(), HasSubstr("runs here are offline"));
  EXPECT_THAT(outcome.err, HasSubstr("closes no loops"));
  for (const char* file : {"report.html", "comparison.md", "comparison.tex"})
    EXPECT_THAT(ReadFile(out_ / file), HasSubstr("non-causal")) << file;
  const nlohmann::json runs = Runs();
  EXPECT_EQ(runs[0]["causal"], false);
  EXPECT_EQ(runs[1]["causal"], false);
  EXPECT_EQ(runs[1]["poses"], runs[0]["poses"]);
  EXPECT_LT(PositionErrorOf(runs[1]), PositionErrorOf(runs[0]));
}

TEST_F(SmootherCommand, ScoresFiltersAndOtherSystemsWithoutGroundTruth) {
  SimulateTracks();
  // A reference can only measure errors well above its own.
  const Words weak = {"--set", "filter.max_landmarks=0", "--set", "filter.window_poses=4"};
  ExpectExit(0, run_ + weak);
  const double true_m = PositionErrorOf(Runs()[1]);
  const std::filesystem::path other = folder_ / "other.tum";
  std::filesystem::copy_file(out_ / Runs()[1]["trajectory"].get<std::string>(), other);
  std::filesystem::remove_all(data_ / "walk/mav0/state_groundtruth_estimate0");
  EXPECT_THAT(ExpectExit(0, run_).prose(), HasSubstr("--reference smoother"));

  ExpectExit(0, against_smoother_ + weak + Words{"--external", "other=" + other.string()});
  const nlohmann::json runs = Runs();
  ASSERT_EQ(runs.size(), 4);
  EXPECT_NEAR(PositionErrorOf(runs[1]), true_m, 0.3 * true_m);
  EXPECT_EQ(runs[2]["reference"], true);
  EXPECT_TRUE(runs[2]["metrics"].is_null());
  EXPECT_NEAR(PositionErrorOf(runs[3]), PositionErrorOf(runs[1]), 1e-5);
  for (const char* file : {"report.json", "report.html", "comparison.md", "comparison.tex"})
    EXPECT_THAT(ReadFile(out_ / file), HasSubstr("cannot show errors")) << file;
}

TEST_F(SmootherCommand, TheGateJudgesSuchResultsButNotAgainstOthers) {
  SimulateTracks();
  const auto run_into = [&](const std::string& name, const Words& more) {
    ExpectExit(0, RunOnTracks(data_, folder_ / name) + more);
    return folder_ / name;
  };
  const auto before = run_into("before", {"--reference", "smoother"});
  const auto worse =
      run_into("worse", {"--reference", "smoother", "--set", "filter.max_landmarks=0", "--set",
                         "filter.window_poses=3"});
  ExpectExit(0, {"compare", before, before});
  ExpectExit(1, {"compare", before, worse});
  EXPECT_NE(Rivio({"compare", before, run_into("truth", {})}).exit_code, 0);
}

TEST_F(SmootherCommand, ServesAStressStudy) {
  SimulateTracks(6);
  std::filesystem::remove_all(data_ / "walk/mav0/state_groundtruth_estimate0");
  const Outcome outcome = ExpectExit(
      0, {"stress", data_ / "walk", "--tracks", data_ / "walk/mav0/tracks.csv", "--out", out_,
          "--repeats", "3", "--hardship", "start_error=1", "--reference", "smoother"});
  EXPECT_THAT(outcome.err, HasSubstr("cannot show errors"));
}

TEST_F(SmootherCommand, ThinsItsTracksNearItsSizeLimitAndBeyondThatFailsAlone) {
  SimulateTracks(6);
  ExpectExit(0, run_ + Words{"--set", "smoother.max_observations=1500", "--filter", "smoother"});
  EXPECT_THAT(Runs()[0]["warnings"].dump(), HasSubstr("% of the tracks"));
  EXPECT_LT(PositionErrorOf(Runs()[0]), 0.02);

  const Words limit = {"--set", "smoother.max_observations=500"};
  ExpectExit(1, run_ + limit + Words{"--filter", "smoother,msckf"});
  EXPECT_THAT(Runs()[0]["failure"]["reason"].get<std::string>(), HasSubstr("about 500 kB"));
  EXPECT_LT(PositionErrorOf(Runs()[1]), 0.1);

  ExpectExit(1, against_smoother_ + limit);
  EXPECT_EQ(Runs()[0]["status"], "ok");
  EXPECT_TRUE(Runs()[0]["metrics"].is_null());
  EXPECT_EQ(Runs()[2]["status"], "error");
}

TEST_F(SmootherCommand, RefusesADoubtfulReference) {
  Scenario cruise = LoadScenario("demo");
  cruise.duration_s = 8;
  cruise.motion = {.x_m = {0, 0.5, {}},
                   .y_m = {},
                   .z_m = {},
                   .yaw_rad = {},
                   .pitch_rad = {},
                   .roll_rad = {},
                   .R_vehicle_i = cruise.motion.R_vehicle_i,
                   .file = {},
                   .stops = {}};
  cruise.rig.cameras.resize(1);
  Simulate(cruise, false);
  const Outcome unscored = ExpectExit(0, run_ + Words{"--no-groundtruth"});
  EXPECT_THAT(unscored.prose() + unscored.err, Not(HasSubstr("--reference smoother")));
  ExpectExit(1, against_smoother_);
  EXPECT_THAT(Runs()[2]["failure"]["reason"].get<std::string>(), HasSubstr("refused"));
  EXPECT_TRUE(Runs()[1]["metrics"].is_null());
  EXPECT_FALSE(Runs()[1]["trajectory"].get<std::string>().empty());
}

TEST_F(SmootherCommand, StopsOnASignalAndResumes) {
  SimulateTracks(40);
  const Words both = run_ + Words{"--filter", "ri-msckf,smoother", "--threads", "1", "--resume"};
  RivioProcess process(both);
  ASSERT_TRUE(process.AwaitMessage("ri-msckf, seed 0: ok"));
  process.Signal(SIGINT);
  EXPECT_THAT(process.Wait().err, Not(HasSubstr("smoother, seed 0")));
  EXPECT_EQ(Runs().size(), 1);
  EXPECT_EQ(CountOccurrences(ExpectExit(0, both).err, "already done"), 1);
  const auto files = VisibleFilesIn(out_ / "maps");
  EXPECT_EQ(files.size(), 4);
  std::filesystem::remove_all(out_ / "maps");
  EXPECT_EQ(CountOccurrences(ExpectExit(0, both).err, "already done"), 2);
  EXPECT_EQ(VisibleFilesIn(out_ / "maps"), files);
}

TEST_F(SmootherCommand, ClosesLoopsInImagesAndWritesAModelForColmap) {
  Scenario circling = LoadScenario("demo");
  circling.duration_s = 14;
  circling.frame_rate_hz = 10;
  circling.motion.x_m.waves = {{1, 0.8, 0}};
  circling.motion.y_m.waves = {{1, 0.8, 1.57}};
  circling.motion.yaw_rad = {0, 0.8, {}};
  circling.rig.cameras.resize(1);
  Simulate(circling, true);
  const Words run = {"run",      "--repeats=1", data_,         "--filter",
                     "smoother", "--set",       "adapt=false", "--out"};
  ExpectExit(0, run + Words{out_, "--threads", "3"});
  ExpectExit(0, run + Words{folder_ / "serial", "--threads", "1"});
  EXPECT_EQ(ReportWithoutTiming(out_), ReportWithoutTiming(folder_ / "serial"));
  const nlohmann::json map = Runs()[0]["map"];
  EXPECT_GE(map["loops"].size(), 3);
  EXPECT_LT(PositionErrorOf(Runs()[0]), 0.01);
  EXPECT_THAT(ReadFile(out_ / "report.html"), HasSubstr("Each loop joins"));
  const std::filesystem::path ply = out_ / map["files"]["landmarks.ply"].get<std::string>();
  EXPECT_THAT(ReadFile(ply), HasSubstr("element vertex " + map["landmarks"].dump() + "\n"));

  if (!std::filesystem::exists("/usr/bin/colmap")) GTEST_SKIP() << "colmap is not installed";
  // It projects every point anew, and drops those that miss their pixels.
  std::filesystem::create_directory(folder_ / "kept");
  const Outcome filtered = RunTool({"/usr/bin/colmap", "point_filtering", "--input_path",
                                    ply.parent_path(), "--output_path", folder_ / "kept",
                                    "--max_reproj_error", "0.5", "--min_tri_angle", "0"});
  ASSERT_EQ(filtered.exit_code, 0) << filtered;
  const Outcome kept = RunTool({"/usr/bin/colmap", "model_analyzer", "--path", folder_ / "kept"});
  const std::string said = kept.out + kept.err;
  EXPECT_GT(std::stod(said.substr(said.find("Points: ") + 8)),
            0.9 * map["landmarks"].get<double>());
}

}  // namespace
}  // namespace rivio::test
