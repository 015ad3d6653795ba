#include <array>
#include <csignal>
#include <sstream>

#include "cli/other_tool.h"
#include "cli/run_fixtures.h"

namespace rivio::test {
namespace {

using testing::HasSubstr;

/// Writes the ground truth, with an error that depends on the seed.
constexpr const char* kStandIn =
    R"(awk -F, -v OFS=, -v seed={seed} 'NR > 1 { $2 += 0.01 * (1 + seed) * sin(NR / 50) } 1' )"
    "{dataset}/mav0/state_groundtruth_estimate0/data.csv >{trajectory}";

class System : public TwoTrackedSequences {
 protected:
  Words Run(const std::string& command, const Words& flags = {}) const {
    return RunOnTracks(data_, out_) + Words{"--filter", "none", "--system", "mine=" + command} +
           flags;
  }

  nlohmann::json Runs() const { return ReadJson(out_ / "report.json").at("runs"); }

  const std::filesystem::path out_ = folder_ / "out";
};

TEST_F(System, RunsForEachSequenceAndSeedAndRecordsWhatItTook) {
  const std::string hungry =
      "awk 'BEGIN { while (i++ < 2000000) a[i] = i }'; echo working on {sequence} >&2; ";
  EXPECT_THAT(ExpectExit(0, Run(hungry + kStandIn, {"--repeats", "2"})).prose(),
              HasSubstr("Peak memory"));
  const nlohmann::json runs = Runs();
  ASSERT_EQ(runs.size(), 4);
  const nlohmann::json::json_pointer error("/metrics/ape/translation_m/rmse");
  EXPECT_NEAR(runs[1].at(error).get<double>() / runs[0].at(error).get<double>(), 2, 0.1);
  EXPECT_EQ(ReadFile(out_ / runs[3].at("log")), "working on two\n");
  const nlohmann::json::json_pointer program("/timing/runs/0/program");
  const nlohmann::json usage = ReadJson(out_ / "report.json").at(program);
  EXPECT_GT(usage.at("cpu_s"), 0);
  EXPECT_GT(usage.at("wall_s"), 0);
  EXPECT_GT(usage.at("peak_memory_mb"), 50);

  ExpectExit(0, Run(std::string("sleep 0.1; ") + kStandIn, {"--repeats", "1"}));
  EXPECT_LT(ReadJson(out_ / "report.json").at(program).at("peak_memory_mb"), 10);
}

TEST_F(System, ACrashAHangOrNoTrajectoryIsAFailedRunWithItsCause) {
  const std::string script =
      "case {seed} in 0) echo bad luck; kill -SEGV $$;; 1) (sleep 2; touch '" +
      (folder_ / "survivor").string() +
      "') & sleep 600;; 2) : >{trajectory};; 3) ;; 4) exit 7;; 5) echo nonsense >{trajectory};; "
      "*) " +
      kStandIn + ";; esac";
  EXPECT_THAT(ExpectExit(1, Run(script, {"--repeats", "7", "--system-timeout", "1"})).prose(),
              HasSubstr("(6 of 7 failed)"));
  const std::vector<std::string> causes = {
      "signal 11 (Segmentation fault). Its log ends with: bad luck",
      "time limit of 1 s",
      "empty file",
      "wrote no trajectory",
      "status 7",
      "trajectory.txt"};
  for (size_t seed = 0; seed < causes.size(); ++seed) {
    EXPECT_EQ(Runs().at(seed).at("status"), "no_result");
    EXPECT_THAT(Runs().at(seed).at("failure").at("reason"), HasSubstr(causes[seed]));
  }
  RunTool({"sleep", "2"});
  EXPECT_FALSE(std::filesystem::exists(folder_ / "survivor"));
  EXPECT_THAT(ExpectExit(2, Run("./vio {dataset}")).err, HasSubstr("lacks {trajectory}"));
}

TEST_F(System, APathStaysOneWordHoweverItIsQuoted) {
  const std::string name = R"(a b'c"d $(echo e);* `echo f` {seed}\)";
  std::filesystem::rename(data_ / "one", data_ / name);
  const std::string print =
      R"x(printf '%s\n' {sequence} "{sequence}" '{sequence}' "$(basename {dataset})" "it's {sequence}"; )x";
  ExpectExit(0, Run(print + kStandIn, {"--repeats", "1"}));
  const std::string line = name + '\n';
  EXPECT_EQ(ReadFile(out_ / Runs().at(0).at("log")), line + line + line + line + "it's " + line);
}

TEST_F(System, ResumesUntilItsProgramChangesAndShardsMergeToTheWhole) {
  const std::filesystem::path program = folder_ / "my program";
  WriteFile(program, "echo >>\"$0.calls\"");
  const std::string command = "sh '" + program.string() + "'; " + kStandIn;
  const auto calls = [&] { return ReadFile(program.string() + ".calls").size(); };
  ExpectExit(0, Run(command, {"--repeats", "2"}));
  ExpectExit(0, Run(command, {"--repeats", "3", "--resume"}));
  EXPECT_EQ(calls(), 6);
  WriteFile(program, ReadFile(program) + " # built again");
  ExpectExit(0, Run(command, {"--repeats", "3", "--resume"}));
  EXPECT_EQ(calls(), 12);

  for (const std::string shard : {"1", "2", "3"}) {
    ExpectExit(0, RunOnTracks(data_, folder_ / "shards" / shard) +
                      Words{"--filter", "none", "--system", "mine=" + command, "--repeats", "3",
                            "--shard", shard + "/3"});
  }
  ExpectExit(0, {"merge", folder_ / "shards", "--out", folder_ / "merged"});
  EXPECT_EQ(ReportWithoutTiming(folder_ / "merged"), ReportWithoutTiming(out_));
}

TEST_F(System, EndsWithRivio) {
  RivioProcess process(Run("if [ {seed} = 1 ]; then exec sleep 600; fi; " + std::string(kStandIn),
                           {"--threads", "1"}));
  ASSERT_TRUE(process.AwaitMessage("seed 0: ok"));
  process.Signal(SIGTERM);
  EXPECT_THAT(process.Wait().err, HasSubstr("Finished runs kept: 1."));
}

TEST(SystemUnderStress, GetsTheHardshipsThatARecordingCanHold) {
  const TemporaryFolder folder;
  ExpectExit(0, {"simulate", "--out", folder / "demo", "--duration", "6"});
  const std::string wrapper = SourceFolder() / "examples/own_system/run-rivio";
  const std::string note_input =
      "{ cksum <{dataset}/mav0/imu0/data.csv; find {dataset} -name '*.png' -size -9k | wc -l; } | "
      "xargs >>'" +
      (folder / "seen").string() + "'; ";
  ExpectExit(0, {"stress", folder / "demo", "--out", folder / "out", "--filter", "msckf",
                 "--repeats", "3", "--threads", "1", "--hardship", "imu_noise=1", "--hardship",
                 "blackout_s=7", "--hardship", "track_loss=0.5", "--system",
                 "old=" + note_input + "'" + wrapper +
                     "' '" RIVIO_PROGRAM "' {dataset} {seed} {trajectory} --set adapt=false"});
  std::istringstream seen(ReadFile(folder / "seen"));
  std::array<std::array<std::string, 3>, 3> inputs;
  for (auto& [checksum, size, dark_images] : inputs) seen >> checksum >> size >> dark_images;
  EXPECT_NE(inputs[1][0], inputs[0][0]);
  EXPECT_EQ(inputs[2][0], inputs[0][0]);
  EXPECT_EQ(inputs[1][2], "0");
  EXPECT_GT(std::stoi(inputs[2][2]), 40);

  const nlohmann::json ladders = ReadJson(folder / "out/report.json").at("hardships");
  const nlohmann::json system = ladders.at(0).at("levels").at(0).at("filters").at(1);
  EXPECT_EQ(system.at("filter"), "old");
  EXPECT_LT(system.at("summary").at("ape_translation_m").at("value"), 0.2);
  EXPECT_EQ(ladders.at(2).at("levels").at(0).at("filters").size(), 1);
}

}  // namespace
}  // namespace rivio::test
