// That odd files give the clean files' numbers is tested form by form in tests/dataset. These
// tests follow a few of them through `rivio run`, to the trajectory and the report.

#include <nlohmann/json.hpp>

#include "cli/program.h"
#include "dataset/fixtures/bag_fixtures.h"
#include "rivio/dataset/trajectory_file.h"

namespace rivio::test {
namespace {

class RunOnOddInput : public testing::Test {
 protected:
  void SetUp() override {
    const Outcome outcome = Rivio({"simulate", "--out", folder_ / "seq", "--duration", "3"});
    ASSERT_EQ(outcome.exit_code, 0) << outcome;
  }

  /// Returns the trajectory's file.
  std::filesystem::path Run(const std::filesystem::path& dataset, const std::string& out) const {
    const Outcome outcome =
        Rivio({"run", "--repeats=1", dataset, "--filter", "ri-msckf", "--out", folder_ / out});
    EXPECT_EQ(outcome.exit_code, 0) << outcome;
    return folder_ / out /
           ReadJson(folder_ / out / "report.json")["runs"][0]["trajectory"].get<std::string>();
  }

  TemporaryFolder folder_;
  std::filesystem::path mav0_ = folder_ / "seq/mav0";
};

TEST_F(RunOnOddInput, GivesTheCleanTrajectoryFromABagAndFromItsConversion) {
  const std::filesystem::path clean = Run(mav0_, "clean");
  const std::string bag = folder_ / "bags/a.mcap";
  WriteBag(bag, MessagesOf(mav0_, {"--compressed"}), "none", 1 << 20);
  const Outcome checked = Rivio({"check", bag, "--quick", "--json", "-"});
  EXPECT_THAT(checked.prose(), Mentions("calibration"));
  EXPECT_EQ(nlohmann::json::parse(checked.out)["sequences"][0]["topics"][3]["name"], "/imu0");

  const auto with_flags = [&](const std::string& command, const std::string& topics) {
    return Rivio({command, "--calibration", mav0_ / "cam0/sensor.yaml", mav0_ / "cam1/sensor.yaml",
                  mav0_ / "imu0/sensor.yaml", bag, "--topics", topics, "--out", folder_ / command});
  };
  EXPECT_THAT(with_flags("run", "cam=/a").err, Mentions("--topics", "'cam0'"));
  const Outcome ran = with_flags("run", "cam0=/cam0/image_raw,cam1=/cam1/image_raw");
  ASSERT_EQ(ran.exit_code, 0) << ran;
  EXPECT_EQ(ReadFile(folder_ / "run/trajectories/a" / clean.filename()), ReadFile(clean));
  const Outcome converted = with_flags("convert", "imu=/imu0");
  ASSERT_EQ(converted.exit_code, 0) << converted;
  EXPECT_EQ(ReadFile(Run(folder_ / "convert", "converted")), ReadFile(clean));
  EXPECT_EQ(Rivio({"eval", bag + ":/groundtruth", clean}).exit_code, 0);
  EXPECT_EQ(Rivio({"eval", bag + ":/groundtruth", clean, "--json", bag}).exit_code, 2);
}

TEST_F(RunOnOddInput, GivesTheCleanTrajectory) {
  const std::filesystem::path clean = Run(mav0_, "clean");
  ZipEntries entries = EntriesOf(mav0_, "mav0/");
  for (auto& [name, bytes] : entries) {
    if (name.ends_with(".yaml")) bytes = "%YAML:1.0\r\n" + Replaced(bytes, "\n", "\r\n");
    if (!name.ends_with(".csv")) continue;
    bytes = Replaced(Replaced(Replaced(bytes, ",", ";"), ".", ","), "\n", "\r\n\r\n");
    bytes = AsUtf16(bytes.insert(0, "Flight log\r\n"), false, true);
  }
  WriteFile(folder_ / "r\xC3\xA9union 2.zip",
            ZipOf({{"room/seq/seq.zip", ZipOf(entries, Packing::kStored)}}, Packing::kStored));
  EXPECT_EQ(ReadFile(Run(folder_ / "r\xC3\xA9union 2.zip", "zipped")), ReadFile(clean));

  const Rig rig = Sequence(FindSequences({mav0_})[0], {}).data().rig;
  WriteFile(folder_ / "seq/camchain-imucam.yaml", KalibrChain(rig, -0.125));
  WriteFile(folder_ / "seq/imu.yaml", KalibrImu(rig.imu_noise));
  for (const std::string sensor : {"imu0", "cam0", "cam1"}) {
    if (!std::filesystem::remove(mav0_ / sensor / "sensor.yaml") || sensor == "imu0") continue;
    EditCells(mav0_ / sensor / "data.csv",
              [](Lines& cells) { cells[0] = std::to_string(std::stoll(cells[0]) + 125'000'000); });
  }
  const std::vector<StampedPose> expected = ReadTrajectory(clean).trajectory.poses;
  const std::vector<StampedPose> poses = ReadTrajectory(Run(mav0_, "kalibr")).trajectory.poses;
  ASSERT_EQ(poses.size(), expected.size());
  EXPECT_EQ(poses.back().t_ns, expected.back().t_ns);
  EXPECT_LT((poses.back().T_w_i.p - expected.back().T_w_i.p).norm(), 1e-6);
}

TEST_F(RunOnOddInput, PutsItsWarningsInTheReport) {
  EditLines(mav0_ / "imu0/data.csv", [](Lines& lines) {
    lines.erase(lines.begin() + 400, lines.begin() + 405);
    lines.back().resize(30);
  });
  EditLines(mav0_ / "cam0/data.csv", [](Lines& lines) {
    lines[20] += ".lost.png";
    std::swap(lines[30], lines[31]);
  });
  std::filesystem::remove(mav0_ / "imu0/sensor.yaml");
  Run(mav0_, "out");
  EXPECT_THAT(ReadFile(folder_ / "out/report.json"),
              Mentions("bridged 1 gap", "cut short", "1 missing or damaged image", "sorted 1 row",
                       "no IMU noise"));
}

TEST_F(RunOnOddInput, NamesSwappedCameras) {
  const auto expect_said = [&](const auto& matcher) {
    Run(mav0_, "out");
    EXPECT_THAT(ReadFile(folder_ / "out/report.json"), matcher);
    EXPECT_THAT(Rivio({"check", mav0_}).prose(), matcher);
  };
  expect_said(testing::Not(Mentions("swapped")));
  std::filesystem::rename(mav0_ / "cam0/data", mav0_ / "left");
  std::filesystem::rename(mav0_ / "cam1/data", mav0_ / "cam0/data");
  std::filesystem::rename(mav0_ / "left", mav0_ / "cam1/data");
  expect_said(Mentions("camera_order", "swapped"));
}

TEST(OverLimitInput, IsRefusedWithinAGigabyte) {
  const auto expect_refused = [](const std::string& file,
                                 const std::function<std::string(std::string)>& edit) {
    const SmallSequence files;
    WriteFile(files / file, edit(ReadFile(files / file)));
    const Outcome outcome =
        Rivio({"run", files.folder(), "--out", files.parent() / "out"}, {size_t{1} << 30, 0});
    EXPECT_EQ(outcome.exit_code, 2) << outcome;
    EXPECT_THAT(outcome.err, Mentions(file, "limit"));
  };
  expect_refused("imu0/data.csv",
                 [](const std::string& text) { return text + std::string(5'000'000, '1'); });
  expect_refused("cam0/sensor.yaml",
                 [](const std::string&) { return "a: " + std::string(60'000, '['); });
  expect_refused("cam0/sensor.yaml", [](const std::string& text) {
    return Replaced(text, "[64, 48]", "[99999, 99999]");
  });
  expect_refused("cam0/data/" + std::to_string(SmallSequence::kFirstFrameNs) + ".png",
                 [](const std::string& png) { return WithDeclaredSize(png, 100'000, 100'000); });
}

}  // namespace
}  // namespace rivio::test
