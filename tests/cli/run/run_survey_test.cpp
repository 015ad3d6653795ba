#include <gmock/gmock.h>

#include <array>
#include <random>

#include "cli/run_fixtures.h"
#include "dataset/fixtures/input_fixtures.h"
#include "simulation/simulated_sequence.h"

namespace rivio::test {
namespace {

/// The real flight, with its images linked and its other files there to be spoilt.
class SpoiltRealFlight : public testing::Test {
 protected:
  void SetUp() override {
    RIVIO_REQUIRE_TEST_DATA();
    const std::filesystem::path real = TestDataFolder() / "real/MH_05_flight/mav0";
    for (const std::string sensor : {"cam0", "imu0", "state_groundtruth_estimate0"}) {
      for (const char* file : {"data.csv", "sensor.yaml"})
        WriteFile(mav0_ / sensor / file, ReadFile(real / sensor / file));
    }
    std::filesystem::create_directory_symlink(std::filesystem::absolute(real / "cam0/data"),
                                              mav0_ / "cam0/data");
  }

  void DelayCamera(int64_t delay_ns) const {
    EditCells(mav0_ / "cam0/data.csv",
              [&](Lines& cells) { cells[0] = std::to_string(std::stoll(cells[0]) + delay_ns); });
  }

  /// Returns the error of a run that must be healthy.
  double ErrorM(const Words& flags = {}) {
    ExpectExit(
        0, Words{"run", "--repeats=1", mav0_, "--filter", "ri-msckf", "--out", folder_ / "out"} +
               flags);
    const nlohmann::json report = ReadJson(folder_ / "out/report.json");
    adaptations_ = report.at("/sequences/0/adaptations"_json_pointer).dump();
    EXPECT_EQ(report.at("/runs/0/health/verdict"_json_pointer), "good");
    EXPECT_GE(report.at("/runs/0/coverage"_json_pointer), 0.95);
    return report.at("/runs/0/metrics/ape/translation_m/rmse"_json_pointer);
  }

  const TemporaryFolder folder_;
  const std::filesystem::path mav0_ = folder_ / "flight/mav0";
  std::string adaptations_;
};

TEST_F(SpoiltRealFlight, ALateCameraIsMendedUnlessAdaptingIsOff) {
  DelayCamera(180'000'000);
  EXPECT_LT(ErrorM(), 0.12);
  EXPECT_THAT(adaptations_, Mentions("time_shift_s", "-0.180"));
  ExpectExit(1, {"run", "--repeats=1", mav0_, "--filter", "ri-msckf", "--out", folder_ / "given",
                 "--set", "adapt=false"});
}

TEST_F(SpoiltRealFlight, BurstsThatAreNotMendedMakeARunDoubtful) {
  int64_t row = 0;
  EditCells(mav0_ / "imu0/data.csv", [&](Lines& cells) {
    cells[0] = std::to_string(std::stoll(cells[0]) + (3 - row++ % 4) * 4'900'000);
  });
  EXPECT_LT(ErrorM(), 0.12);
  ExpectExit(0, {"run", "--repeats=1", mav0_, "--filter", "ri-msckf", "--out", folder_ / "online",
                 "--set", "online=true"});
  EXPECT_THAT(ReadJson(folder_ / "online/report.json").at("/runs/0/health"_json_pointer).dump(),
              Mentions("doubtful", "bursts"));
}

TEST_F(SpoiltRealFlight, AShortFocalLengthIsMendedAndCheckSaysTheSameOnce) {
  ReplaceInFile(mav0_ / "cam0/sensor.yaml", "458.654, 457.296", "412.8, 411.6");
  EXPECT_LT(ErrorM(), 0.11);
  EXPECT_THAT(adaptations_, Mentions("cam0.focal_length_px"));
  EXPECT_THAT(adaptations_, testing::Not(Mentions("noise")));
  const Outcome checked = Rivio({"check", mav0_});
  const nlohmann::json change = nlohmann::json::parse(adaptations_).at(0);
  EXPECT_EQ(CountOccurrences(checked.prose() + checked.err, change.at("used")), 1) << checked;
}

TEST_F(SpoiltRealFlight, WithNoCalibrationItFindsOneAndSaysWhatItAssumed) {
  for (const char* sensor : {"cam0", "imu0"})
    std::filesystem::remove(mav0_ / sensor / "sensor.yaml");
  EXPECT_LT(ErrorM(), 0.15);
  EXPECT_THAT(ReadFile(folder_ / "out/report.json"),
              Mentions("found from the recording", "assumed"));
  ExpectExit(2, {"run", "--repeats=1", mav0_, "--out", folder_ / "given", "--set", "adapt=false"});
}

TEST_F(SpoiltRealFlight, CalibrateWritesNothingThatItDoubts) {
  std::mt19937 random(1);
  double turn_radps = 0;
  EditCells(mav0_ / "imu0/data.csv", [&](Lines& cells) {
    turn_radps += std::normal_distribution(-0.03 * turn_radps, 0.1)(random);
    for (const size_t axis : {1, 2, 3}) cells[axis] = std::to_string(turn_radps);
  });
  EXPECT_THAT(ExpectExit(1, {"calibrate", mav0_, "--out", folder_ / "rig"}).err,
              Mentions("no calibration to write"));
  EXPECT_FALSE(std::filesystem::exists(folder_ / "rig/imu.yaml"));
}

TEST(SwappedCameras, AreMendedAndNothingIsInvented) {
  RIVIO_REQUIRE_TEST_DATA();
  const TemporaryFolder folder;
  const std::filesystem::path mav0 = folder / "hand/mav0";
  CopyRealClip("MH_01_handheld", folder / "hand", 120);
  std::filesystem::rename(mav0 / "cam0/data", mav0 / "left");
  std::filesystem::rename(mav0 / "cam1/data", mav0 / "cam0/data");
  std::filesystem::rename(mav0 / "left", mav0 / "cam1/data");
  ExpectExit(0, {"run", "--repeats=1", mav0, "--filter", "ri-msckf", "--out", folder / "out"});
  const nlohmann::json report = ReadJson(folder / "out/report.json");
  EXPECT_EQ(report.at("/sequences/0/adaptations"_json_pointer).size(), 1);
  EXPECT_EQ(report.at("/sequences/0/adaptations/0/what"_json_pointer), "camera_order");
  EXPECT_LT(report.at("/runs/0/metrics/ape/translation_m/rmse"_json_pointer), 0.008);
}

TEST_F(SpoiltRealFlight, AClippedKnockIsNamedAndSurvived) {
  int row = 0;
  EditCells(mav0_ / "imu0/data.csv", [&](Lines& cells) {
    ++row;
    if (row == 4600 || row == 4601) cells[4] = "39.2";
    if (row > 4601 && row <= 4621) cells[4] = std::to_string(std::stod(cells[4]) - 10);
  });
  EXPECT_LT(ErrorM(), 0.2);
  EXPECT_THAT(adaptations_, Mentions("accelerometer_saturation"));
}

TEST_F(SpoiltRealFlight, APoorImuThatIsTrulyDeclaredKeepsItsScale) {
  std::mt19937 random(1);
  std::normal_distribution<double> normal;
  std::array<double, 6> biases{};
  EditCells(mav0_ / "imu0/data.csv", [&](Lines& cells) {
    for (size_t i = 0; i < 6; ++i) {
      biases[i] += (i < 3 ? 4e-4 : 0.05) / std::sqrt(200) * normal(random);
      const double white = (i < 3 ? 0.008 : 0.019) * std::sqrt(200) * normal(random);
      cells[1 + i] = std::to_string(std::stod(cells[1 + i]) + biases[i] + white);
    }
  });
  WriteFile(folder_ / "imu.yaml",
            "gyroscope_noise_density: 0.008\ngyroscope_random_walk: 0.0004\n"
            "accelerometer_noise_density: 0.019\naccelerometer_random_walk: 0.05\n");
  EXPECT_LT(ErrorM({"--calibration", folder_ / "imu.yaml"}), 0.35);
  EXPECT_EQ(adaptations_, "[]");
}

TEST_F(SpoiltRealFlight, CalibrateWritesFilesThatNeedNoAdapting) {
  DelayCamera(-70'000'000);
  const std::filesystem::path rig = folder_ / "rig";
  EXPECT_THAT(ExpectExit(0, {"calibrate", mav0_, "--out", rig}).out,
              Mentions("time_shift_s", "found  0.0", "sigma"));
  EXPECT_THAT(ReadFile(rig / "camchain-imucam.yaml"),
              Mentions("T_cam_imu", "distortion_model: radtan", "with a sigma of"));
  EXPECT_LT(
      ErrorM({"--calibration", rig / "camchain-imucam.yaml", "--calibration", rig / "imu.yaml"}),
      0.12);
  EXPECT_EQ(adaptations_, "[]");
}

TEST(CalibrateCommand, SaysWhatTheMotionLeftUndetermined) {
  const TemporaryFolder folder;
  Scenario scenario = LoadScenario("demo");
  scenario.duration_s = 10;
  scenario.motion.pitch_rad = scenario.motion.roll_rad = {};
  WriteSimulatedSequence(Simulator(scenario), folder / "level", {.images = false, .progress = {}});
  const Outcome outcome =
      ExpectExit(0, {"calibrate", folder / "level", "--tracks", folder / "level/mav0/tracks.csv",
                     "--out", folder / "rig"});
  // It turns about the vertical only, which is the IMU's x axis.
  EXPECT_THAT(outcome.prose(), Mentions("cam0's position along the IMU's x axis undetermined"));
  EXPECT_THAT(outcome.prose(), testing::Not(Mentions("time offset undetermined")));
}

}  // namespace
}  // namespace rivio::test
