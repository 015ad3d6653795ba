#include "rivio/simulation/scenario.h"

#include <gmock/gmock.h>

#include "rivio/common/error.h"
#include "support/files.h"

namespace rivio {
namespace {

using testing::HasSubstr;

constexpr const char* kSmallestScenario = R"(duration_s: 5
motion: {}
cameras: [{resolution: [640, 480], intrinsics: [400, 400, 320, 240]}]
)";

std::string ScenarioRefusal(const std::string& yaml) {
  try {
    ParseScenario(yaml, "s.yaml");
  } catch (const InputError& error) {
    return error.what();
  }
  return "accepted";
}

TEST(Scenario, PaperHoldsThePapersFigures) {
  const Scenario paper = LoadScenario("paper");
  EXPECT_EQ(paper.runs, 50);
  EXPECT_EQ(paper.duration_s, 180);
  EXPECT_EQ(paper.world.landmarks, 675);
  EXPECT_EQ(paper.pixel_sigma_px, 1.5);
  EXPECT_EQ(paper.rig.imu_noise.gyro_density, 0.008);
  EXPECT_EQ(paper.rig.imu_noise.accel_walk, 0.05);
  EXPECT_EQ(paper.paper_window_poses, 10);
  EXPECT_EQ(paper.paper_min_sightings, 6);
}

TEST(Scenario, BuiltInOnesAreTheFilesInDatasets) {
  for (const std::string name : {"demo", "paper"}) {
    EXPECT_EQ(ScenarioText(name),
              test::ReadFile(test::SourceFolder() / "datasets" / (name + ".yaml")));
  }
}

TEST(Scenario, IgnoresCommentsLineEndingsAndAByteOrderMark) {
  std::string windows = "\xEF\xBB\xBF# A comment\r\n";
  for (const char c : std::string(kSmallestScenario))
    windows += c == '\n' ? "\r\n" : std::string(1, c);
  EXPECT_EQ(ParseScenario(windows, "s.yaml").canonical_text,
            ParseScenario(kSmallestScenario, "s.yaml").canonical_text);
}

TEST(Scenario, LooksForATrajectoryBesideItself) {
  const Scenario scenario = ParseScenario(
      "motion: {file: path.txt}\ncameras: [{resolution: [64, 64], intrinsics: [50, 50, 32, 32]}]",
      "folder/walk.yaml");
  EXPECT_EQ(scenario.name, "walk");
  EXPECT_EQ(scenario.motion.file, "folder/path.txt");
}

TEST(Scenario, NamesTheLineTheKeyAndTheCause) {
  const std::string base = kSmallestScenario;
  EXPECT_EQ(ScenarioRefusal(base), "accepted");
  EXPECT_THAT(ScenarioRefusal(base + "imu:\n  gyro_densty: 1"),
              HasSubstr("s.yaml:5: imu: unknown key 'gyro_densty'. Did you mean 'gyro_density'?"));
  EXPECT_THAT(ScenarioRefusal(base + "imu: {rate_hz: .nan}"),
              HasSubstr("s.yaml:4: imu.rate_hz: expected a number from 20"));
  EXPECT_THAT(ScenarioRefusal(base + "runs: 2.5"), HasSubstr("whole number"));
  EXPECT_THAT(ScenarioRefusal(base + "duration_s: 6"), HasSubstr("given twice"));
  EXPECT_THAT(ScenarioRefusal(base + "world: {layout: cilinder}"), HasSubstr("'cylinder'"));
  EXPECT_THAT(ScenarioRefusal(base + "calibration_error: {position_m: [1, 2]}"),
              HasSubstr("a list of 3 items, found a list of 2"));
  EXPECT_THAT(ScenarioRefusal(base + "world: [1"), HasSubstr("not valid YAML"));
  EXPECT_THAT(ScenarioRefusal(""), HasSubstr("found nothing"));
  EXPECT_THAT(ScenarioRefusal("motion: {}"), HasSubstr("'duration_s' is missing"));
  EXPECT_THAT(ScenarioRefusal("motion: {R_vehicle_imu: [[1, 0, 0], [0, 1, 0], [0, 0, -1]]}"),
              HasSubstr("no rotation"));
  EXPECT_THAT(
      ScenarioRefusal("motion: {stops: [{at_s: 1, duration_s: 5}, {at_s: 7, duration_s: 1}]}"),
      HasSubstr("at least 10"));
  EXPECT_THAT(ScenarioRefusal(std::string(100'000, '[')), HasSubstr("not valid YAML"));
}

TEST(Scenario, RefusesAMissingFileAFolderAndAHugeFile) {
  const test::TemporaryFolder folder;
  test::WriteFile(folder / "huge.yaml", std::string(1 << 20, '#'));
  EXPECT_THROW(LoadScenario(folder / "none.yaml"), InputError);
  EXPECT_THROW(LoadScenario(folder.path()), InputError);
  EXPECT_THAT(
      [&] { LoadScenario(folder / "huge.yaml"); },
      testing::ThrowsMessage<InputError>(HasSubstr("longer than the limit of 65536 bytes")));
  test::WriteFile(folder / "long.yaml", std::string(1 << 20, '\n'));
  EXPECT_THAT([&] { LoadScenario(folder / "long.yaml"); },
              testing::ThrowsMessage<InputError>(HasSubstr("over the limit of 256 KiB")));
}

TEST(Scenario, IsReadHoweverAnEditorSavedIt) {
  const test::TemporaryFolder folder;
  test::WriteFile(folder / "s.yaml", kSmallestScenario + std::string("imu:\r\trate_hz:\xC2\xA0"
                                                                     "400\r"));
  EXPECT_EQ(LoadScenario(folder / "s.yaml").imu_rate_hz, 400);
}

}  // namespace
}  // namespace rivio
