#include <fmt/core.h>

#include "cli/run_fixtures.h"
#include "dataset/fixtures/input_fixtures.h"

namespace rivio::test {
namespace {

using testing::Not;

TEST(Leaks, NoOutputHoldsAnAbsolutePathAPlaceOnEarthOrAnImage) {
  const TemporaryFolder folder;
  const std::filesystem::path data = folder / "a private place/data";
  const std::filesystem::path out = folder / "a private place/out";
  const std::filesystem::path walk = data / "walk";
  const std::filesystem::path truth = walk / "mav0/state_groundtruth_estimate0/data.csv";
  ExpectExit(0, {"simulate", "--out", walk, "--duration", "4"});
  ExpectExit(0, {"simulate", "--out", data / "broken", "--duration", "1"});
  ExpectExit(0, {"run", "--repeats=1", walk, "--out", folder / "local", "--filter", "msckf"});
  const std::string estimate = folder / "local/trajectories/walk/msckf-seed0.tum";

  // Faults, whose warnings name files, and a reference in a map's coordinates.
  WriteFile(data / "broken/mav0/imu0/data.csv", "");
  EditCells(truth, [](Lines& cells) {
    cells[1] = fmt::format("{:.9f}", std::stod(cells[1]) + 465'550);
    cells[2] = fmt::format("{:.9f}", std::stod(cells[2]) + 5'247'550);
  });
  ExpectExit(0, {"run", "--repeats=1", walk, "--out", out / "map", "--filter", "msckf"});
  const auto error_in = [](const std::filesystem::path& result) -> double {
    return ReadJson(result / "report.json")
        .at("runs")
        .at(0)
        .at("metrics")
        .at("ape")
        .at("translation_m")
        .at("rmse");
  };
  EXPECT_NEAR(error_in(out / "map"), error_in(folder / "local"), 1e-6);
  EditLines(walk / "mav0/imu0/data.csv", [](Lines& lines) { lines.resize(lines.size() - 200); });
  WriteFile(walk / "mav0/cam0/data/1000000000500000000.png", "damaged");

  ExpectExit(1, {"run", "--repeats=1", data, "--out", out / "both"});
  ExpectExit(0, {"run", "--repeats=1", walk, "--out", out / "given", "--groundtruth", truth,
                 "--init", "groundtruth", "--filter", "ri-msckf,smoother", "--shard", "1/1"});
  ExpectExit(0, {"merge", out / "given", "--out", out / "merged"});
  ExpectExit(
      0, {"stress", walk, "--out", out / "stress", "--hardship", "imu_noise=1", "--repeats", "3"});
  ExpectExit(0, {"history", out / "both", out / "merged", "--out", out / "history"});
  ExpectExit(0, {"audit", walk, "--json", out / "audit.json"});
  ExpectExit(1, {"check", data, "--json", out / "check.json"});
  ExpectExit(0, {"eval", truth, estimate, "--json", out / "eval.json", "--html", out / "eval.html",
                 "--csv", out / "eval.csv"});
  ExpectExit(
      0, {"eval", estimate, truth, "--json", out / "reversed.json", "--csv", out / "reversed.csv"});
  ExpectExit(0, {"eval", truth, truth, "--align", "none", "--csv", out / "unaligned.csv"});
  WriteFile(out / "gate.txt",
            ExpectExit(1, {"compare", out / "merged", out / "both", "--out", out / "gate"}).out);

  const std::map<std::string, std::string> files = VisibleFilesIn(out);
  EXPECT_THAT(files.at("both/report.json"),
              Mentions("imu0/data.csv", "cam0/data/1000000000500000000.png"));
  size_t frames = 0;
  for (const auto& [name, text] : files) {
    if (name.find("/frames/") != std::string::npos) {
      ++frames;
      continue;
    }
    const bool is_checkpoint_of_frame =
        name.find("/.rivio/") != std::string::npos && text.starts_with("\xFF\xD8\xFF");
    if (is_checkpoint_of_frame) continue;
    // Digits after a point are those of any number, so only whole parts are sought.
    for (const char* secret : {"private", "rivio-test", "/9j/", "\xFF\xD8\xFF"})
      EXPECT_EQ(text.find(secret), std::string::npos) << secret << " in " << name;
    EXPECT_THAT(text, Not(testing::ContainsRegex("[^0-9a-z.](4655|52475)[0-9][0-9][^0-9a-z]")))
        << name;
  }
  EXPECT_EQ(frames, 15);
}

}  // namespace
}  // namespace rivio::test
