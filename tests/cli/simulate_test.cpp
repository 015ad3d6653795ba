#include <gmock/gmock.h>

#include <nlohmann/json.hpp>

#include "cli/program.h"

namespace rivio {
namespace {

TEST(SimulateCommand, WritesASequenceThatThePipelineFollows) {
  const test::TemporaryFolder folder;
  const test::Outcome simulated =
      test::Rivio({"simulate", "--out", folder / "demo", "--duration", "6"});
  ASSERT_EQ(simulated.exit_code, 0) << simulated;
  const test::Outcome ran = test::Rivio({"run", folder / "demo", "--out", folder / "out"});
  ASSERT_EQ(ran.exit_code, 0) << ran;
  EXPECT_THAT(ran.err, testing::Not(testing::HasSubstr("warning")));
  const nlohmann::json runs = test::ReadJson(folder / "out/report.json").at("runs");
  ASSERT_EQ(runs.size(), 2 * 5);
  for (const nlohmann::json& run : runs) {
    EXPECT_GE(run.at("coverage").get<double>(), 0.95);
    EXPECT_LT(run.at("metrics").at("ape").at("translation_m").at("rmse").get<double>(), 0.02);
  }
}

TEST(SimulateCommand, RepeatsForASeedAtAnyThreadCountAndReplacesItsOwnSequence) {
  const test::TemporaryFolder folder;
  const auto simulate = [&](const std::string& seed, const std::string& threads) {
    EXPECT_EQ(test::Rivio({"simulate", "--out", folder.path(), "--duration", "0.2", "--seed", seed,
                           "--threads", threads})
                  .exit_code,
              0);
    return test::ReadFile(folder / "mav0/cam1/data/1000000000200000000.png") +
           test::ReadFile(folder / "mav0/imu0/data.csv");
  };
  const std::string first = simulate("1", "1");
  EXPECT_TRUE(simulate("1", "3") == first);
  EXPECT_TRUE(simulate("2", "3") != first);
  EXPECT_EQ(std::distance(std::filesystem::directory_iterator(folder.path()), {}), 2);
}

TEST(SimulateCommand, LeavesARecordingAlone) {
  const test::TemporaryFolder folder;
  test::WriteFile(folder / "mav0/imu0/data.csv", "precious");
  for (const std::filesystem::path& out : {folder.path(), folder / "mav0"}) {
    EXPECT_EQ(test::Rivio({"simulate", "--out", out, "--duration", "0.2"}).exit_code, 2);
  }
  EXPECT_EQ(test::ReadFile(folder / "mav0/imu0/data.csv"), "precious");
}

TEST(SimulateCommand, LeavesAFileThatWasAddedToItsSequenceAlone) {
  const test::TemporaryFolder folder;
  const std::vector<std::string> simulate = {"simulate", "--out", folder.path(), "--duration",
                                             "0.2"};
  ASSERT_EQ(test::Rivio(simulate).exit_code, 0);
  test::WriteFile(folder / "mav0/cam0/mask.png", "precious");
  EXPECT_THAT(test::Rivio(simulate).err, testing::HasSubstr("mask.png: it is not part of"));
  EXPECT_EQ(test::ReadFile(folder / "mav0/cam0/mask.png"), "precious");
}

TEST(SimulateCommand, WritesTracksThatRunAndCheckFindByThemselves) {
  const test::TemporaryFolder folder;
  // A tab is escaped in the sequence's name, and must not be in the paths that are made from it.
  const std::filesystem::path data = folder / "no\timages";
  ASSERT_EQ(test::Rivio({"simulate", "--out", data, "--duration", "6", "--no-images"}).exit_code,
            0);
  const auto run_with = [&](const std::string& out, std::vector<std::string> flags) {
    flags.insert(flags.begin(),
                 {"run", "--repeats=1", data, "--filter", "msckf", "--out", folder / out});
    const test::Outcome outcome = test::Rivio(flags);
    EXPECT_EQ(outcome.exit_code, 0) << outcome;
    return test::ReadJson(folder / out / "report.json").at("runs").at(0).at("metrics").at("ape");
  };
  const std::filesystem::path truth =
      folder / "{sequence}/mav0/state_groundtruth_estimate0/data.csv";
  EXPECT_EQ(run_with("found", {}),
            run_with("given", {"--tracks", folder / "{sequence}/mav0/tracks.csv", "--groundtruth",
                               truth, "--external", "truth=" + truth.string()}));
  const test::Outcome checked = test::Rivio({"check", data});
  EXPECT_EQ(checked.exit_code, 0) << checked;
  EXPECT_EQ(checked.out, test::Rivio({"check", data, "--tracks", data / "mav0/tracks.csv"}).out);
}

TEST(SimulateCommand, FollowsATrajectoryFile) {
  RIVIO_REQUIRE_TEST_DATA();
  const test::TemporaryFolder folder;
  const std::filesystem::path flight = test::TestDataFolder() / "trajectories/V102_groundtruth.csv";
  ASSERT_EQ(test::Rivio({"simulate", "--out", folder.path(), "--trajectory", flight, "--duration",
                         "20", "--no-images"})
                .exit_code,
            0);
  const test::Outcome compared =
      test::Rivio({"eval", flight, folder / "mav0/state_groundtruth_estimate0/data.csv", "--align",
                   "none", "--time-offset", "403715524.907143168", "--json", "-"});
  ASSERT_EQ(compared.exit_code, 0) << compared;
  const nlohmann::json ape = nlohmann::json::parse(compared.out).at("ape");
  EXPECT_LT(ape.at("translation_m").at("rmse").get<double>(), 0.002);
  EXPECT_LT(ape.at("rotation_deg").at("rmse").get<double>(), 0.3);
}

}  // namespace
}  // namespace rivio
