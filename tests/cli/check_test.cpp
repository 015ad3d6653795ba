#include <nlohmann/json.hpp>

#include "cli/program.h"
#include "dataset/fixtures/input_fixtures.h"

namespace rivio::test {
namespace {

/// The real flight, with its images linked and its other files copied.
class CheckOfRealFlight : public testing::Test {
 protected:
  void SetUp() override {
    RIVIO_REQUIRE_TEST_DATA();
    const std::filesystem::path real = TestDataFolder() / "real/MH_05_flight/mav0";
    for (const char* file :
         {"cam0/data.csv", "cam0/sensor.yaml", "imu0/data.csv", "imu0/sensor.yaml"}) {
      WriteFile(mav0_ / file, ReadFile(real / file));
    }
    std::filesystem::create_directory_symlink(std::filesystem::absolute(real / "cam0/data"),
                                              mav0_ / "cam0/data");
  }

  nlohmann::json Check(int exit_code, const std::vector<std::string>& flags = {}) const {
    std::vector<std::string> arguments = {"check", mav0_, "--duration", "12", "--json", "-"};
    arguments.insert(arguments.end(), flags.begin(), flags.end());
    const Outcome outcome = Rivio(arguments);
    EXPECT_EQ(outcome.exit_code, exit_code) << outcome;
    return nlohmann::json::parse(outcome.out)["sequences"][0];
  }

  TemporaryFolder folder_;
  std::filesystem::path mav0_ = folder_ / "flight/mav0";
};

TEST_F(CheckOfRealFlight, FindsItSound) {
  const nlohmann::json rotation = Check(0)["cameras"][0]["rotation_check"];
  EXPECT_EQ(rotation["verdict"], "agrees");
  EXPECT_LT(rotation["extrinsic_error_deg"], 2);
  EXPECT_NEAR(rotation["time_shift_s"], 0, 0.003);
}

TEST_F(CheckOfRealFlight, CatchesAnInvertedExtrinsic) {
  Rig rig = Sequence(FindSequences({mav0_})[0], {}).data().rig;
  rig.cameras[0].T_i_c = rig.cameras[0].T_i_c.Inverse();
  WriteFile(folder_ / "chain.yaml", KalibrChain(rig));
  EXPECT_THAT(Check(0, {"--calibration", folder_ / "chain.yaml"})["problems"].dump(),
              Mentions("inverted", "cam0.T_imu_cam"));
  const nlohmann::json check =
      Check(2, {"--calibration", folder_ / "chain.yaml", "--set", "adapt=false"});
  EXPECT_EQ(check["cameras"][0]["rotation_check"]["verdict"], "inverted_extrinsic");
  EXPECT_THAT(check["problems"][0].dump(), Mentions("inverted", "T_cam_imu"));
}

TEST_F(CheckOfRealFlight, MeasuresAnUndeclaredTimeShift) {
  EditCells(mav0_ / "cam0/data.csv",
            [](Lines& cells) { cells[0] = std::to_string(std::stoll(cells[0]) + 130'000'000); });
  EXPECT_THAT(Check(0)["problems"].dump(), Mentions("time_shift_s is -0.13"));
  const nlohmann::json check = Check(2, {"--set", "adapt=false"});
  EXPECT_EQ(check["cameras"][0]["rotation_check"]["verdict"], "time_shift");
  EXPECT_NEAR(check["cameras"][0]["rotation_check"]["time_shift_s"], -0.13, 0.003);
  EXPECT_THAT(check["problems"][0]["cure"].dump(), Mentions("dataset.time_shift_s=-0.1"));
}

TEST_F(CheckOfRealFlight, MendsAWrongFamilyOfLensAsARunWould) {
  ReplaceInFile(mav0_ / "cam0/sensor.yaml", "radial-tangential", "equidistant");
  for (const char* start_s : {"0", "1"}) {
    EXPECT_THAT(Check(0, {"--start", start_s})["problems"].dump(),
                Mentions("another lens", "cam0.distortion_coefficients"));
  }
}

TEST(CheckCommand, DescribesASequence) {
  const SmallSequence files;
  std::filesystem::remove(files.ImageFile(3, 1));
  EditLines(files / "state_groundtruth_estimate0/data.csv",
            [](Lines& lines) { lines.resize(300); });
  const Outcome outcome = Rivio({"check", files.folder(), "--json", files.parent() / "check.json"});
  EXPECT_EQ(outcome.exit_code, 0) << outcome;
  EXPECT_THAT(outcome.prose(), Mentions("imu0", "200.0", "64x48", "1 missing or damaged image",
                                        "50%", "Ready to run"));
  const nlohmann::json json = ReadJson(files.parent() / "check.json");
  EXPECT_EQ(json["schema_version"], 1);
  const nlohmann::json& check = json["sequences"][0];
  EXPECT_EQ(check["status"], "warning");
  EXPECT_EQ(check["imu"]["rows"], 600);
  EXPECT_NEAR(check["cameras"][0]["rate_hz"], 20, 1e-9);
  EXPECT_EQ(check["cameras"][1]["unreadable_images"], 1);
  EXPECT_EQ(check["cameras"][0]["rotation_check"]["verdict"], "inconclusive");
  EXPECT_EQ(check["ground_truth"]["frames_covered"], 0.5);
}

TEST(CheckCommand, ListsEachProblemAndGoesOnToTheNextSequence) {
  const SmallSequence bad("bad");
  const SmallSequence good("good");
  EditLines(bad / "imu0/data.csv", [](Lines& lines) { lines[411] = "1,2,3,4"; });
  ReplaceInFile(bad / "cam0/sensor.yaml", "pinhole", "ocam");
  const Outcome alone = Rivio({"check", bad.folder()});
  EXPECT_EQ(alone.exit_code, 2) << alone;
  EXPECT_THAT(alone.prose(),
              Mentions("imu0/data.csv:412: expected 7 columns, found 4", "'ocam'", "Not fit"));
  const Outcome both = Rivio({"check", bad.folder(), good.folder(), "--quick"});
  EXPECT_EQ(both.exit_code, 1) << both;
  EXPECT_THAT(both.prose(), Mentions("Not fit", "no problems found"));
}

TEST(CheckCommand, WritesNothingIntoTheDataset) {
  const SmallSequence files;
  const ZipEntries before = EntriesOf(files.parent());
  EXPECT_EQ(Rivio({"check", files.folder()}).exit_code, 0);
  EXPECT_EQ(Rivio({"check", files.folder(), "--json", files / "imu0/data.csv"}).exit_code, 2);
  EXPECT_TRUE(EntriesOf(files.parent()) == before);
}

}  // namespace
}  // namespace rivio::test
