#include <fmt/core.h>

#include "cli/run_fixtures.h"

namespace rivio::test {
namespace {

using testing::HasSubstr;

class ShardMerge : public TwoTrackedSequences {
 protected:
  ShardMerge() { WriteFile(folder_ / "sweep.json", R"({"filter": {"pixel_sigma_px": [1, 2]}})"); }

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
  const Words flags = {"--repeats", "2"};
  const std::filesystem::path direct = folder_ / "direct";
  ExpectExit(0, Sweep(direct) + flags);
  EXPECT_EQ(ReportWithoutTiming(direct).at("runs").size(), 16);

  ExpectExit(0, {"merge", RunShard(3, 3, flags), RunShard(1, 3, flags), RunShard(2, 3, flags),
                 "--out", merged_});
  std::filesystem::remove_all(shards_);
  EXPECT_EQ(ReportWithoutTiming(merged_), ReportWithoutTiming(direct));
  EXPECT_TRUE(TrajectoriesIn(merged_) == TrajectoriesIn(direct));
  EXPECT_TRUE(ReadFile(merged_ / "plots.json") == ReadFile(direct / "plots.json"));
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

}  // namespace
}  // namespace rivio::test
