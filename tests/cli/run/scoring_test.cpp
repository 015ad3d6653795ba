#include <gmock/gmock.h>

#include "cli/run_fixtures.h"
#include "dataset/fixtures/input_fixtures.h"
#include "rivio/dataset/trajectory_file.h"
#include "rivio/report/run_output.h"
#include "simulation/simulated_sequence.h"

namespace rivio::test {
namespace {

class Scoring : public testing::Test {
 protected:
  Scoring() {
    Scenario scenario = LoadScenario("demo");
    scenario.duration_s = 10;
    scenario.rig.cameras.resize(1);
    for (const std::string name : {"one", "two"}) {
      WriteSimulatedSequence(Simulator(scenario), data_ / name,
                             {.seed = name == "one" ? 1U : 2U, .images = false, .progress = {}});
      WriteFile(folder_ / (name + ".tum"),
                FormatTum(ReadTrajectory(data_ / name / kTruth).trajectory.poses));
    }
  }

  nlohmann::json Run(int exit_code, const std::string& out, const Words& more = {}) {
    said_ = ExpectExit(exit_code, RunOnTracks(data_, folder_ / out) + more).prose();
    return ReadJson(folder_ / out / "report.json");
  }

  static constexpr const char* kTruth = "mav0/state_groundtruth_estimate0/data.csv";
  const TemporaryFolder folder_;
  const std::filesystem::path data_ = folder_ / "data";
  const std::filesystem::path truth_ = data_ / "one" / kTruth;
  const std::filesystem::path exact_ = folder_ / "one.tum";
  const std::string each_exact_ = folder_ / "{sequence}.tum";
  std::string said_;
};

TEST_F(Scoring, ACorrectionIsInEveryExportFavoursNoOneAndIsANewRuleToTheGate) {
  EditCells(truth_,
            [](Lines& cells) { cells[0] = std::to_string(std::stoll(cells[0]) + 99'000'000); });
  const Words external = {"--external", "exact=" + each_exact_};
  const auto exact_of = [](const nlohmann::json& report) {
    return std::ranges::find_if(report["runs"],
                                [](const nlohmann::json& run) { return run["external"]; })
        ->at("metrics");
  };
  const nlohmann::json alone = exact_of(Run(0, "alone", external + Words{"--filter", "none"}));
  EXPECT_LT(alone["ape"]["translation_m"]["rmse"], 0.002);
  EXPECT_EQ(exact_of(Run(0, "beside", external + Words{"--filter", "ekf,ri-msckf"})), alone);
  for (const char* file :
       {"report.json", "report.html", "comparison.md", "comparison.tex", "comparison.csv"})
    EXPECT_THAT(ReadFile(folder_ / "beside" / file), Mentions("offset", "-0.099")) << file;

  RunReport older = ReadRunReport(folder_ / "beside");
  older.sequences[0].reference_corrections.clear();
  WriteRunOutputs(folder_ / "older", older);
  EXPECT_THAT(ExpectExit(2, {"compare", folder_ / "older", folder_ / "beside"}).err,
              Mentions("scoring rules differ", "reference.time_offset_s", "renew"));
  ExpectExit(0, {"compare", folder_ / "beside", folder_ / "beside"});
}

TEST_F(Scoring, AFragmentOfGroundTruthShowsItsShareAndEntersNoMean) {
  EditLines(truth_,
            [](Lines& lines) { lines = Lines(lines.begin() + 1000, lines.begin() + 1100); });
  EXPECT_NEAR(Run(0, "out")["runs"][0]["metrics"]["scored_share"], 0.05, 0.01);
  EXPECT_THAT(said_, Mentions("% of one", "enter no mean", "cover 1 of 2 sequences"));
  const nlohmann::json comparison = ReadJson(folder_ / "out/comparison.json");
  EXPECT_NEAR(comparison["overall"][0]["figures"]["ape_translation_m"]["median"],
              comparison["sequences"][1]["filters"][0]["figures"]["ape_translation_m"]["median"],
              1e-9);
}

TEST_F(Scoring, ARunOrASystemThatCoversUnderHalfHasFailed) {
  EditLines(data_ / "two/mav0/imu0/data.csv", [](Lines& lines) { lines.resize(800); });
  EditLines(exact_, [](Lines& lines) {
    for (size_t i = 700; i < lines.size(); ++i)
      lines[i] = lines[i].substr(0, lines[i].find(' ')) + " nan nan nan nan nan nan nan";
  });
  const nlohmann::json runs =
      Run(1, "out", {"--filter", "msckf", "--external", "lost=" + each_exact_})["runs"];
  EXPECT_EQ(runs[0]["status"], "ok");
  EXPECT_EQ(runs[1]["status"], "incomplete");
  EXPECT_EQ(runs[2]["status"], "incomplete");
  EXPECT_THAT(runs[2]["failure"].dump(), Mentions("IMU's log covers only"));
}

TEST_F(Scoring, EvalTakesASequenceAndTheLatestOfAppendedRuns) {
  std::vector<StampedPose> larger = ReadTrajectory(exact_).trajectory.poses;
  for (StampedPose& pose : larger) pose.T_w_i.p *= 1.1;
  WriteFile(folder_ / "appended.tum", ReadFile(exact_) + FormatTum(larger));
  const Outcome outcome =
      ExpectExit(0, {"eval", data_ / "one", folder_ / "appended.tum", "--json", "-"});
  EXPECT_THAT(outcome.err, Mentions("2 runs", "latest"));
  EXPECT_GT(nlohmann::json::parse(outcome.out)["ape"]["translation_m"]["rmse"], 0.1);
}

}  // namespace
}  // namespace rivio::test
