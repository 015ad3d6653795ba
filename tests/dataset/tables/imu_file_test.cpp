#include "dataset/tables/imu_file.h"

#include <fmt/core.h>

#include "dataset/fixtures/input_fixtures.h"
#include "rivio/geometry/so3.h"

namespace rivio::dataset {
namespace {

using namespace test;

void ScaleImuCells(const std::filesystem::path& file, size_t first, double scale) {
  EditCells(file, [&](Lines& cells) {
    for (size_t i = first; i < first + 3; ++i)
      cells[i] = fmt::format("{}", scale * std::stod(cells[i]));
  });
}

std::vector<ImuSample> LogOfTable(const std::string& text, const DatasetSettings& settings,
                                  Warnings& warnings) {
  return MakeImuLog(
      ReadImuTable(std::make_unique<MemoryStream>("imu.csv", text), settings, warnings), settings,
      warnings);
}

class ImuFile : public testing::Test {
 protected:
  std::vector<ImuSample> Read() {
    const std::string text = ReadFile(file_);
    return LogOfTable(text, settings_, warnings_);
  }

  std::string Refusal() {
    return RefusalOf([&] { Read(); });
  }

  void ExpectCleanLog() {
    const std::vector<ImuSample> log = Read();
    ASSERT_EQ(log.size(), clean_.size());
    for (size_t i = 0; i < log.size(); ++i) {
      ASSERT_EQ(log[i].t_ns, clean_[i].t_ns);
      ASSERT_TRUE(log[i].gyro_radps.isApprox(clean_[i].gyro_radps, 1e-14));
      ASSERT_TRUE(log[i].accel_mps2.isApprox(clean_[i].accel_mps2, 1e-14));
    }
  }

  SmallSequence files_;
  std::filesystem::path file_ = files_ / "imu0/data.csv";
  DatasetSettings settings_;
  Warnings warnings_;
  std::vector<ImuSample> clean_ = Read();
};

TEST_F(ImuFile, RefusesAReadingThatLostItsDecimalMark) {
  EditLines(file_,
            [](Lines& lines) { lines[99] = lines[99].substr(0, lines[99].rfind(',')) + ",9812"; });
  EXPECT_THAT(Refusal(), Mentions("imu.csv:100:", "decimal mark", "dataset.check_imu=false"));
  settings_.check_imu = false;
  EXPECT_EQ(Read().at(98).accel_mps2.z(), 9812);
}

TEST_F(ImuFile, DegreesAreRefusedUntilConverted) {
  ScaleImuCells(file_, 1, kDegreesPerRadian);
  EXPECT_THAT(Refusal(), Mentions("degrees", "dataset.gyro_unit=deg/s"));
  settings_.gyro_unit = "deg/s";
  ExpectCleanLog();
}

TEST_F(ImuFile, SlowRatesInDegreesShowAgainstGravity) {
  EditCells(file_, [](Lines& cells) { cells = {cells[0], "1.2", "0.3", "0.1", "0", "0", "9.8"}; });
  EXPECT_THAT(Refusal(), Mentions("degrees", "gravity"));
}

TEST_F(ImuFile, AHeaderInDegreesIsBelieved) {
  ReplaceInFile(file_, "rad s^-1", "deg/s");
  EXPECT_THAT(Refusal(), Mentions("header", "dataset.gyro_unit=deg/s"));
}

TEST_F(ImuFile, GIsRefusedUntilConverted) {
  ScaleImuCells(file_, 4, 1 / 9.80665);
  EXPECT_THAT(Refusal(), Mentions("median size is 1", "dataset.accel_unit=g"));
  settings_.accel_unit = "g";
  ExpectCleanLog();
}

TEST_F(ImuFile, SwappedColumnsAreRefusedUntilDeclared) {
  EditCells(file_, [](Lines& cells) { std::rotate(&cells[1], &cells[4], cells.data() + 7); });
  EXPECT_THAT(Refusal(), Mentions("swapped", "dataset.imu_columns=accel-gyro"));
  settings_.imu_columns = "accel-gyro";
  ExpectCleanLog();
  // A header that says so is enough, and the setting then does not swap them back.
  EditLines(file_, [](Lines& lines) { lines[0] = "time,acc_x,acc_y,acc_z,gyro_x,gyro_y,gyro_z"; });
  ExpectCleanLog();
  settings_ = {};
  ExpectCleanLog();
}

TEST_F(ImuFile, TheChecksCanBeTurnedOff) {
  ScaleImuCells(file_, 4, 0.01);
  EXPECT_THAT(Refusal(), Mentions("gravity left in", "dataset.check_imu=false"));
  settings_.check_imu = false;
  EXPECT_EQ(Read().size(), clean_.size());
}

TEST_F(ImuFile, AFastSpinIsNoMistake) {
  std::vector<ImuSample> log;
  for (int i = 0; i < 2000; ++i) {
    const Eigen::Vector3d rate(7, 0, 3);
    log.push_back(
        {i * int64_t{5'000'000}, rate, ExpSo3(-0.005 * i * rate) * Eigen::Vector3d(0, 0, 9.81)});
  }
  EXPECT_NO_THROW(CheckImuPlausible("imu.csv", log));
}

TEST_F(ImuFile, RepeatedAndUnorderedRowsAreMendedAndCounted) {
  EditLines(file_, [](Lines& lines) {
    std::swap(lines[10], lines[11]);
    lines.insert(lines.begin() + 100, 3, std::string(lines[100]));
  });
  ExpectCleanLog();
  EXPECT_THAT(Joined(warnings_), Mentions("sorted 1 row", "skipped 3 rows"));
}

TEST_F(ImuFile, EveryRowTwiceIsNotRounding) {
  EditLines(file_, [](Lines& lines) {
    for (size_t i = lines.size() - 1; i > 0; --i)
      lines.insert(lines.begin() + static_cast<int>(i), std::string(lines[i]));
  });
  ExpectCleanLog();
}

TEST_F(ImuFile, ReadingsThatShareTheStampOfTheirBatchAreKeptInOrder) {
  size_t row = 0;
  EditCells(file_,
            [&](Lines& cells) { cells[0] = std::to_string(clean_[row++ / 8 * 8 + 7].t_ns); });
  const std::vector<ImuSample> log = Read();
  ASSERT_EQ(log.size(), clean_.size());
  EXPECT_EQ(log[19].gyro_radps, clean_[19].gyro_radps);
  EXPECT_EQ(log[19].t_ns, clean_[23].t_ns + 3);
  EXPECT_THAT(Joined(files_.Open().data().warnings),
              testing::AllOf(Mentions("in batches"), testing::Not(Mentions("dropped"))));
}

TEST_F(ImuFile, ASlowerAccelerometerIsInterpolatedButNotAcrossAHole) {
  size_t row = 0;
  EditCells(file_, [&](Lines& cells) {
    if (row % 3 != 0 || (row > 300 && row < 360))
      cells = {cells[0], cells[1], cells[2], cells[3], ",,"};
    ++row;
  });
  const std::vector<ImuSample> log = Read();
  EXPECT_EQ(log.at(100).gyro_radps, clean_[100].gyro_radps);
  EXPECT_LT((log[100].accel_mps2 - clean_[100].accel_mps2).norm(), 2e-4);
  EXPECT_THAT(Joined(files_.Open().data().warnings), Mentions("bridged 1 gap"));
}

TEST_F(ImuFile, AReversedAccelerometerIsTurnedByItsSetting) {
  ScaleImuCells(file_, 4, -1);
  settings_.accel_sign = "reversed";
  ExpectCleanLog();
}

TEST_F(ImuFile, AccelerationWithoutGravityIsNotTakenForG) {
  double phase = 0;
  EditCells(file_, [&](Lines& cells) {
    phase += 0.02;
    cells = {cells[0], "0", "0", "0", fmt::format("{},{},0", std::sin(phase), std::cos(phase))};
  });
  EXPECT_THAT(Refusal(), testing::AllOf(Mentions("gravity seems to have been removed"),
                                        testing::Not(Mentions("accel_unit"))));
}

TEST_F(ImuFile, APandasIndexIsSkipped) {
  EditLines(file_, [](Lines& lines) {
    lines[0] = ",a,b,c,d,e,f,g";
    for (size_t i = 1; i < lines.size(); ++i) lines[i] = fmt::format("{},{}", i - 1, lines[i]);
  });
  ExpectCleanLog();
}

TEST_F(ImuFile, StampsThatASpreadsheetRoundedAreRefused) {
  const std::string clean = ReadFile(file_);
  for (const int decimals : {5, 9, 11}) {
    WriteFile(file_, clean);
    EditCells(file_, [&](Lines& cells) {
      cells[0] = fmt::format("{:.{}E}", std::stod(cells[0]), decimals);
    });
    EXPECT_THAT(Refusal(), Mentions("imu.csv", "spreadsheet", "1.40364E+18")) << decimals;
  }
}

TEST_F(ImuFile, DecimalCommasBetweenCommasAreRefused) {
  ReplaceInFile(file_, ".", ",");
  EXPECT_THAT(Refusal(), Mentions("imu.csv:2:", "comma"));
}

TEST(RealImuFile, IsRefusedInDegreesOnly) {
  RIVIO_REQUIRE_TEST_DATA();
  for (const char* name : {"MH_01_handheld", "MH_05_flight", "V1_01_rest"}) {
    const std::string text = ReadFile(TestDataFolder() / "real" / name / "mav0/imu0/data.csv");
    Warnings warnings;
    std::vector<ImuSample> log = LogOfTable(text, {}, warnings);
    EXPECT_EQ(Joined(warnings), "");
    for (ImuSample& sample : log) sample.gyro_radps *= kDegreesPerRadian;
    EXPECT_THAT(RefusalOf([&] { CheckImuPlausible(name, log); }), Mentions("degrees"));
  }
}

}  // namespace
}  // namespace rivio::dataset
