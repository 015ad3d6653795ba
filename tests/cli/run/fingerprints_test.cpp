#include <set>

#include "cli/run_fixtures.h"
#include "dataset/fixtures/input_fixtures.h"
#include "dataset/images/image_codec.h"

namespace rivio::test {
namespace {

/// Changes one value of a file of a simulated sequence. False for a file that no run reads.
bool ChangeOneValue(const std::filesystem::path& file) {
  if (file.extension() == ".png") {
    const std::string bytes = ReadFile(file);
    GreyImage image;
    dataset::DecodeImage(std::span(reinterpret_cast<const uint8_t*>(bytes.data()), bytes.size()), 8,
                         image);
    image.pixels[0] ^= 1;
    WriteFile(file, PngOf(image));
  } else if (file.extension() == ".csv") {
    const bool is_index = file.parent_path().filename().string().starts_with("cam");
    int row = 0;
    EditCells(file, [&](Lines& cells) {
      if (++row != 3) return;
      if (is_index) {
        cells[0] = std::to_string(std::stoll(cells[0]) + 1000);
      } else {
        cells[1] = std::to_string(std::stod(cells[1]) + 0.001);
      }
    });
  } else if (file.extension() == ".yaml") {
    // The translation of T_BS along x is its fourth number.
    EditFile(file, [](std::string& text) {
      size_t comma = text.find("data: [");
      for (int i = 0; i < 3; ++i) comma = text.find(',', comma + 1);
      text.replace(comma + 1, text.find(',', comma + 1) - comma - 1, " 0.0123");
    });
  } else {
    return false;
  }
  return true;
}

TEST(Fingerprints, ChangeWithEachInputFileInTurnAndNoRunIsResumedAcrossAChange) {
  const TemporaryFolder folder;
  ExpectExit(0, {"simulate", "--out", folder / "demo", "--duration", "0.35"});
  std::set<std::string> fingerprints;
  std::set<std::string> keys;
  const auto expect_new = [&](const std::filesystem::path& changed) {
    const Outcome outcome = Rivio({"run", "--repeats=1", folder / "demo", "--out", folder / "out",
                                   "--filter", "msckf", "--resume", "--cache", folder / "cache"});
    ASSERT_LE(outcome.exit_code, 1) << changed << outcome;
    const nlohmann::json report = ReadJson(folder / "out/report.json");
    EXPECT_TRUE(fingerprints.insert(report.at("sequences").at(0).at("fingerprints").dump()).second)
        << changed;
    EXPECT_TRUE(keys.insert(report.at("runs").at(0).at("key")).second) << changed;
  };
  expect_new("nothing");
  for (const auto& [name, bytes] : VisibleFilesIn(folder / "demo")) {
    const std::filesystem::path file = folder / "demo" / name;
    const auto written = std::filesystem::last_write_time(file);
    if (!ChangeOneValue(file)) continue;
    std::filesystem::last_write_time(file, written);
    expect_new(name);
  }
  EXPECT_GT(fingerprints.size(), 12);
}

TEST(Fingerprints, MakeTheGateRefuseOtherImagesOrAMovedReference) {
  const TemporaryFolder folder;
  ExpectExit(0, {"simulate", "--out", folder / "demo", "--duration", "1.5"});
  const auto run = [&](const char* out) {
    ExpectExit(0, {"run", "--repeats=1", folder / "demo", "--out", folder / out});
  };
  run("clean");
  ChangeOneValue(folder / "demo/mav0/state_groundtruth_estimate0/sensor.yaml");
  run("moved");
  EXPECT_THAT(ExpectExit(2, {"compare", folder / "clean", folder / "moved"}).err,
              Mentions("sensor in a different place"));
  ChangeOneValue(std::filesystem::directory_iterator(folder / "demo/mav0/cam0/data")->path());
  run("touched");
  EXPECT_THAT(ExpectExit(2, {"compare", folder / "moved", folder / "touched"}).err,
              Mentions("different images"));
}

TEST(Fingerprints, OfImagesAreTheSameFromTheCache) {
  const TemporaryFolder folder;
  ExpectExit(0, {"simulate", "--out", folder / "demo", "--duration", "1.5"});
  const auto images = [&](const std::string& out) {
    ExpectExit(0, {"run", "--repeats=1", folder / "demo", "--out", folder / out, "--cache",
                   folder / "cache"});
    return ReadJson(folder / out / "report.json")
        .at("sequences")
        .at(0)
        .at("fingerprints")
        .at("images");
  };
  const nlohmann::json tracked = images("filling");
  EXPECT_FALSE(tracked.empty());
  EXPECT_EQ(images("replaying"), tracked);
}

}  // namespace
}  // namespace rivio::test
