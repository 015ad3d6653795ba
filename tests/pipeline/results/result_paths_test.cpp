#include "pipeline/results/result_paths.h"

#include <gmock/gmock.h>

#include <set>

namespace rivio {
namespace {

TEST(SafeFileName, KeepsOrdinaryNames) {
  EXPECT_EQ(SafeFileName("MH_01_easy"), "MH_01_easy");
  EXPECT_EQ(SafeFileName("cameras=mono,a.b=0.5"), "cameras=mono,a.b=0.5");
}

TEST(SafeFileName, GivesOtherTextsHarmlessAndDistinctNames) {
  const std::string long_name(300, 'a');
  std::set<std::string> names;
  for (const std::string& text :
       std::vector<std::string>{"", ".", "..", "../x", "/etc", "a/b", "a b", "a_b", "a\\b", "-rf",
                                "é", "è", "a\nb", long_name, long_name + "b"}) {
    const std::string name = SafeFileName(text);
    EXPECT_THAT(name, testing::MatchesRegex("[A-Za-z_~][A-Za-z0-9_.~]{0,120}"));
    EXPECT_TRUE(names.insert(name).second) << name;
  }
}

TEST(RunPaths, DifferOnADiskThatIgnoresCase) {
  RunPaths paths;
  RunRecord run;
  run.sequence = "Walk";
  run.filter = "ours";
  EXPECT_EQ(paths.Trajectory(run), "trajectories/Walk/ours-external.tum");
  run.filter = "OURS";
  EXPECT_THAT(paths.Trajectory(run), testing::StartsWith("trajectories/Walk/OURS~"));
  run.sequence = "walk";
  EXPECT_THAT(paths.Tracks(run), testing::StartsWith("tracks/walk~"));
}

}  // namespace
}  // namespace rivio
