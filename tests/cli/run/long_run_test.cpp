#include <nlohmann/json.hpp>

#include "cli/run_fixtures.h"

namespace rivio::test {
namespace {

TEST(LongRun, WritesEveryPoseAndGrowsByLessMemoryThanItsEstimatesTake) {
  const TemporaryFolder folder;
  const auto peak_mb = [&](const std::string& seconds) {
    const std::filesystem::path data = folder / seconds;
    ExpectExit(0, {"simulate", "--out", data, "--no-images", "--scenario", "paper", "--duration",
                   seconds});
    return ExpectExit(0,
                      {"run", data, "--tracks", data / "mav0/tracks.csv", "--out", folder / "out",
                       "--init", "groundtruth", "--profile", "paper", "--threads", "1"})
        .peak_memory_mb;
  };
  const double shorter_mb = peak_mb("240");
  const double longer_mb = peak_mb("600");
  const nlohmann::json report = ReadJson(folder / "out/report.json");
  for (const nlohmann::json& run : report["runs"]) {
    EXPECT_EQ(run["metrics"]["matched_poses"], 12'001);
    for (const char* file : {"trajectory", "poses_csv"}) {
      EXPECT_EQ(CountOccurrences(ReadFile(folder / "out" / run[file].get<std::string>()), "\n"),
                12'002);
    }
  }
#if !defined(__SANITIZE_ADDRESS__) && !defined(__SANITIZE_THREAD__)
  // Six minutes of IMU readings, ground truth and scores are 12 MB. All estimates would add 7.
  EXPECT_LT(longer_mb - shorter_mb, 15);
#else
  EXPECT_GT(longer_mb, shorter_mb);
#endif
}

}  // namespace
}  // namespace rivio::test
