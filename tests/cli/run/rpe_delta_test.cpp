#include "cli/run_fixtures.h"

namespace rivio::test {
namespace {

using testing::HasSubstr;

using RunScores = TwoTrackedSequences;

TEST_F(RunScores, TakeRpeDeltasAsARuleThatAgainstRepeats) {
  const auto on_one = [this](const std::string& out) {
    return Words{"run",      data_ / "one", "--tracks", data_ / "one/mav0/tracks.csv",
                 "--filter", "msckf",       "--out",    folder_ / out};
  };
  ExpectExit(0, on_one("given") + Words{"--rpe-delta", "1,0.5", "--rpe-unit", "s"});
  ExpectExit(0, on_one("again") + Words{"--against", folder_ / "given"});
  const nlohmann::json rpe =
      ReadJson(folder_ / "again/report.json").at("/runs/0/metrics/rpe"_json_pointer);
  ASSERT_EQ(rpe.size(), 2);
  EXPECT_EQ(rpe[0].at("delta"), 0.5);
  EXPECT_EQ(rpe[1].at("unit"), "s");

  ExpectExit(0, on_one("usual"));
  EXPECT_FALSE(ReadJson(folder_ / "usual/report.json").at("scoring").contains("rpe_delta"));
  EXPECT_THAT(ExpectExit(2, {"compare", folder_ / "given", folder_ / "usual"}).err,
              HasSubstr("rpe_delta"));
  EXPECT_THAT(ExpectExit(2, on_one("bad") + Words{"--rpe-delta", "0"}).err, HasSubstr("RPE delta"));
  EXPECT_THAT(ExpectExit(2, on_one("bad") + Words{"--rpe-unit", "s"}).err,
              HasSubstr("needs --rpe-delta"));
}

TEST_F(RunScores, AgreeWithEvalInEachAlignmentAndInTheLargestError) {
  ExpectExit(0, RunOnTracks(data_, folder_ / "out") + Words{"--filter", "msckf"});
  const nlohmann::json run = ReadJson(folder_ / "out/report.json").at("runs").at(0);
  const auto evaluate = [&](const std::string& alignment) {
    return nlohmann::json::parse(
        ExpectExit(
            0, {"eval", data_ / "one", folder_ / "out" / run.at("trajectory").get<std::string>(),
                "--association", "interpolate", "--align", alignment, "--json", "-"})
            .out);
  };
  const nlohmann::json& metrics = run.at("metrics");
  const auto rmse = "/translation_m/rmse"_json_pointer;
  for (const std::string alignment : {"sim3", "origin"})
    EXPECT_NEAR(metrics.at("ape_" + alignment).at(rmse), evaluate(alignment).at("ape").at(rmse),
                1e-6)
        << alignment;
  const double first_pose_s = run.at("initialisation").at("after_s");
  EXPECT_NEAR(metrics.at("largest_error_after_s"),
              first_pose_s + evaluate("se3").at("largest_error_after_s").get<double>(), 1e-6);
}

TEST(EvalScores, GiveTheTimeOfTheLargestErrorAndTheQuartilesOfRpe) {
  const TemporaryFolder folder;
  // The errors of the steps are 1, 2, 3 and 10 m.
  WriteFile(
      folder / "reference.txt",
      "1 0 0 0 0 0 0 1\n2 1 0 0 0 0 1 0\n3 1 1 0 0 0 0 1\n4 0 1 0 0 0 1 0\n5 0 2 0 0 0 0 1\n");
  WriteFile(
      folder / "estimate.txt",
      "1 0 0 0 0 0 0 1\n2 1 0 1 0 0 1 0\n3 1 1 3 0 0 0 1\n4 0 1 6 0 0 1 0\n5 0 2 -4 0 0 0 1\n");
  const nlohmann::json result = nlohmann::json::parse(
      ExpectExit(0, {"eval", folder / "reference.txt", folder / "estimate.txt", "--align", "none",
                     "--json", "-"})
          .out);
  EXPECT_EQ(result.at("largest_error_after_s"), 3);
  EXPECT_THAT(result.at("rpe").at(0).at("translation_quartiles_m").get<std::vector<double>>(),
              testing::Pointwise(testing::DoubleNear(1e-9), {1.75, 4.75}));
}

}  // namespace
}  // namespace rivio::test
