#include <algorithm>
#include <array>
#include <cmath>
#include <sstream>
#include <utility>

#include "cli/run_fixtures.h"
#include "common/statistics.h"
#include "common/text/strings.h"
#include "rivio/report/run_output.h"

namespace rivio::test {
namespace {

using testing::HasSubstr;

class DiagnosisOfAFlight : public testing::Test {
 protected:
  void SetUp() override {
    RIVIO_REQUIRE_TEST_DATA();
    CopyRealClip("MH_05_flight", data_, 400);
  }

  RunReport Run(const Words& flags) const {
    ExpectExit(
        0, Words{"run", data_, "--out", out_, "--filter", "ri-msckf", "--repeats", "1"} + flags);
    return ReadRunReport(out_, Plots::kWith);
  }

  const TemporaryFolder folder_;
  const std::filesystem::path data_ = folder_ / "flight";
  const std::filesystem::path out_ = folder_ / "out";
};

double UsualResidualPx(const RunReport& report) {
  const ResidualPlot& residuals = report.runs.at(0).plot.diagnosis.residuals;
  Series lengths_px(residuals.du_px.size());
  for (size_t i = 0; i < lengths_px.size(); ++i)
    lengths_px[i] = std::hypot(residuals.du_px[i], residuals.dv_px[i]);
  return lengths_px.empty() ? NAN : Median(lengths_px);
}

TEST_F(DiagnosisOfAFlight, ShowsAShortFocalLengthInTheResidualsWithoutGroundTruth) {
  const Words as_given = {"--set", "adapt=false", "--no-groundtruth"};
  const RunReport sound = Run(as_given);
  const Diagnosis& diagnosis = sound.runs.at(0).plot.diagnosis;
  EXPECT_EQ(diagnosis.position_sigma_m.size(), diagnosis.t_s.size());
  EXPECT_EQ(diagnosis.time_offset_ms.size(), diagnosis.t_s.size());
  EXPECT_GT(Median(Series(diagnosis.used)), 10);
  EXPECT_NEAR(diagnosis.gyro_bias_radps[2].back(), 0.077, 0.005);  // As the ground truth has it.
  ASSERT_EQ(diagnosis.snapshots.size(), sound.sequences.at(0).plot.strip.size());
  const FeatureSnapshot& snapshot = diagnosis.snapshots.at(5);
  EXPECT_EQ(snapshot.t_s, sound.sequences[0].plot.strip[5].t_s);
  std::array<int, 4> fates = {};
  for (size_t i = 2; i < snapshot.features.size(); i += 3)
    ++fates.at((snapshot.features[i] - '0') % 4);
  EXPECT_GT(fates[1], fates[0] + fates[2]);
  EXPECT_EQ(fates[3], 0);

  EditFile(data_ / "mav0/cam0/sensor.yaml",
           [](std::string& yaml) { ReplaceAll(yaml, "458.654, 457.296", "412.8, 411.6"); });
  const RunReport wrong = Run(as_given);
  EXPECT_GT(UsualResidualPx(wrong), 1.8 * UsualResidualPx(sound));
  const RunRecord& run = wrong.runs.at(0);
  ASSERT_TRUE(run.doubtful());
  const std::string page = ReadFile(out_ / "report.html");
  const size_t reasons = run.health.value_or(HealthRecord()).reasons.size();
  EXPECT_EQ(run.plot.diagnosis.evidence.size(), reasons);
  EXPECT_EQ(CountOccurrences(page, "&amp;chart="), 2 * reasons);
}

TEST_F(DiagnosisOfAFlight, MarksASaturatedReadingAGapAndRepeatedImagesAlsoFromTheCache) {
  constexpr int64_t kFirstFrameNs = 1'403'638'538'577'829'376;
  EditFile(data_ / "mav0/imu0/data.csv", [](std::string& table) {
    std::istringstream rows(std::exchange(table, ""));
    for (std::string row; std::getline(rows, row);) {
      const int64_t t_ms = row.starts_with('#') ? 0 : (std::stoll(row) - kFirstFrameNs) / 1'000'000;
      if (t_ms >= 5000 && t_ms < 5020) row = row.substr(0, row.rfind(',')) + ",39.2";
      if (t_ms < 12000 || t_ms >= 12050) table += row + '\n';
    }
  });
  std::vector<std::filesystem::path> images(
      std::filesystem::directory_iterator(data_ / "mav0/cam0/data"), {});
  std::ranges::sort(images);
  for (size_t i = 161; i <= 174; ++i) WriteFile(images.at(i), ReadFile(images[160]));

  const auto is_event = [](const std::string& name, double from_s, double to_s) {
    return testing::FieldsAre(name, testing::DoubleNear(from_s, 0.02),
                              testing::DoubleNear(to_s, 0.02));
  };
  for (int time = 0; time < 2; ++time) {
    const SequencePlot plot = Run({"--cache", folder_ / "cache"}).sequences.at(0).plot;
    EXPECT_THAT(plot.imu.events,
                testing::ElementsAre(is_event("Gap in the IMU", 12, 12.05),
                                     is_event("Saturated accelerometer", 5, 5.02)));
    EXPECT_EQ(std::ranges::max(plot.imu.accel_mps2.high[2]), 39.2);
    EXPECT_THAT(plot.features.repeats, testing::ElementsAre(is_event("Repeated images", 8, 8.7)));
  }
  EXPECT_THAT(ReadFile(out_ / "report.html"), HasSubstr("Repeated images"));
}

}  // namespace
}  // namespace rivio::test
