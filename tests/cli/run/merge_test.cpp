#include <fmt/core.h>

#include "cli/run_fixtures.h"

namespace rivio::test {
namespace {

using testing::HasSubstr;

class ShardMerge : public TwoTrackedSequences {
 protected:
  ShardMerge() { WriteFile(folder_ / "sweep.json", R"({"filter": {"pixel_sigma_px": [1, 1.5]}})"); }

  Words Sweep(const std::filesystem::path& out) const {
    return RunOnTracks(data_, out) + Words{"--config", folder_ / "sweep.json"};
  }

  std::filesystem::path RunShard(int index, int count, const Words& flags = {}) const {
    std::filesystem::path out = shards_ / fmt::format("{}-of-{}", index, count);
    ExpectExit(0, Sweep(out) + flags + Words{"--shard", fmt::format("{}/{}", index, count)});
    return out;
  }

  const std::filesystem::path shards_ = folder_ / "shards";
  const std::filesystem::path merged_ = folder_ / "merged";
};

TEST_F(ShardMerge, EqualsTheDirectSweep) {
  const Words flags = {"--repeats", "2", "--export-tracks"};
  const std::filesystem::path direct = folder_ / "direct";
  ExpectExit(0, Sweep(direct) + flags);
  EXPECT_EQ(ReportWithoutTiming(direct).at("runs").size(), 16);

  ExpectExit(0, {"merge", RunShard(3, 3, flags), RunShard(1, 3, flags), RunShard(2, 3, flags),
                 "--out", merged_});
  std::filesystem::remove_all(shards_);
  EXPECT_EQ(ReportWithoutTiming(merged_), ReportWithoutTiming(direct));
  std::map<std::string, std::string> merged_files = VisibleFilesIn(merged_);
  std::map<std::string, std::string> direct_files = VisibleFilesIn(direct);
  EXPECT_TRUE(direct_files.contains("tracks/two/filter.pixel_sigma_px=1.5/seed1.csv"));
  for (auto* files : {&merged_files, &direct_files}) {
    for (const char* timed : {"report.json", "report.html", "comparison.json", "comparison.md",
                              "comparison.csv", "comparison.tex"})
      files->at(timed).clear();
  }
  EXPECT_TRUE(merged_files == direct_files);
}

TEST_F(ShardMerge, TakesShardsWithoutWorkAndCountsFromZero) {
  for (int index = 0; index < 6; ++index) RunShard(index, 6);
  ExpectExit(0, {"merge", shards_, "--out", merged_});
  EXPECT_EQ(TrajectoriesIn(merged_).size(), 8);
}

TEST_F(ShardMerge, NamesMissingShardsAndKeepsTheRest) {
  const Outcome outcome = ExpectExit(
      1, {"merge", RunShard(1, 4), shards_ / "never-ran", RunShard(4, 4), "--out", merged_});
  EXPECT_THAT(outcome.err, HasSubstr("2/4, 3/4"));
  EXPECT_EQ(ReportWithoutTiming(merged_).at("complete"), false);
  EXPECT_EQ(TrajectoriesIn(merged_).size(), 4);
}

TEST_F(ShardMerge, RefusesWhatDoesNotBelongTogether) {
  const std::filesystem::path first = RunShard(1, 4);
  const auto refusal = [&](const std::filesystem::path& other) {
    return ExpectExit(2, {"merge", first, other, "--out", merged_}).err;
  };
  EXPECT_THAT(refusal(RunShard(2, 4, {"--seed", "5"})), HasSubstr("not shards of one sweep"));
  std::filesystem::copy(first, folder_ / "twin", std::filesystem::copy_options::recursive);
  EXPECT_THAT(refusal(folder_ / "twin"), HasSubstr("both shard 1/4"));

  WriteFile(folder_ / "outside.tum", "text");
  EditFile(first / "report.json", [](std::string& text) {
    const size_t at = text.find("trajectories/");
    text.replace(at, text.find('"', at) - at, "../../outside.tum");
  });
  EXPECT_THAT(refusal(first), HasSubstr("not in that folder"));
  EXPECT_FALSE(std::filesystem::exists(merged_ / "report.json"));
}

TEST_F(ShardMerge, RefusesAShardWithAnotherCalibrationByName) {
  const std::filesystem::path first = RunShard(1, 4);
  EditFile(data_ / "one/mav0/cam0/sensor.yaml",
           [](std::string& text) { text += "timeshift_cam_imu: 0.001\n"; });
  EXPECT_THAT(
      ExpectExit(2, {"merge", first, RunShard(2, 4), "--out", merged_}).err,
      testing::AllOf(HasSubstr("2-of-4 ran one with another calibration"), HasSubstr("1-of-4")));
}

TEST_F(ShardMerge, RefusesATrajectoryThatIsCutShortUntilResumeRestoresIt) {
  const std::filesystem::path shard = RunShard(1, 1);
  const std::string file = ReadJson(shard / "report.json").at("runs").at(3).at("trajectory");
  const auto cut_and_expect_refusal = [&] {
    EditFile(shard / file, [](std::string& text) { text.resize(text.find('\n', 2000) + 1); });
    EXPECT_THAT(ExpectExit(2, {"merge", shard, "--out", merged_}).err,
                HasSubstr("1-of-1: " + file));
  };
  cut_and_expect_refusal();
  RunShard(1, 1, {"--resume"});
  ExpectExit(0, {"merge", shard, "--out", merged_});
  std::filesystem::remove_all(shard / ".rivio");
  ExpectExit(0, {"merge", shard, "--out", merged_});
  cut_and_expect_refusal();
}

}  // namespace
}  // namespace rivio::test
