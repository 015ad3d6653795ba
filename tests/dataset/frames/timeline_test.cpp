#include <fmt/core.h>

#include "dataset/fixtures/input_fixtures.h"
#include "dataset/frames/cadence.h"
#include "dataset/frames/stereo_pairing.h"

namespace rivio::dataset {
namespace {

using namespace test;

constexpr int64_t kMillisecondNs = 1'000'000;

/// Stamped on arrival, in batches, a microsecond apart within each.
std::vector<int64_t> ArrivalStamps(int64_t count, int64_t period_ns, int64_t batch = 1) {
  std::vector<int64_t> stamps_ns(count);
  for (int64_t i = 0; i < count; ++i)
    stamps_ns[i] = i / batch * batch * period_ns + i % batch * 1000;
  return stamps_ns;
}

TEST(Cadence, BatchesAreNoGapsButALostBatchIs) {
  for (const int64_t batch : {2, 8, 30}) {
    std::vector<int64_t> stamps_ns = ArrivalStamps(6000, 5 * kMillisecondNs, batch);
    const Cadence cadence = MeasureCadence(stamps_ns);
    EXPECT_TRUE(cadence.batched);
    EXPECT_NEAR(static_cast<double>(cadence.period_ns), 5e6, 3e5);
    EXPECT_EQ(FindGaps(stamps_ns, cadence, 0, stamps_ns.back()).count, 0) << batch;
    stamps_ns.erase(stamps_ns.begin() + 1200, stamps_ns.begin() + 1200 + 3 * batch);
    EXPECT_EQ(FindGaps(stamps_ns, cadence, 0, stamps_ns.back()).count, 1) << batch;
  }
}

TEST(FitTimeline, HoldsASlowImuForOneOfItsPeriodsWithoutAWarning) {
  std::vector<ImuSample> imu;
  for (const int64_t t_ns : ArrivalStamps(50, 40 * kMillisecondNs))
    imu.push_back({t_ns + 35 * kMillisecondNs});
  std::vector<TimelineFrame> frames = PairByTime(ArrivalStamps(10, 200 * kMillisecondNs), {}, 0);
  Warnings warnings;
  FitTimeline("cam0", "imu0", {}, frames, imu, warnings);
  EXPECT_EQ(frames.size(), 10);
  EXPECT_EQ(Joined(warnings), "");
}

TEST(StereoPairing, FollowsTheFramePeriodUnlessItIsSet) {
  const SmallSequence files;
  EditCells(files / "cam1/data.csv", [](Lines& cells) {
    cells[0] = std::to_string(std::stoll(cells[0]) + 7 * kMillisecondNs);
  });
  EditLines(files / "cam0/data.csv", [](Lines& lines) { lines.erase(lines.begin() + 5); });
  std::filesystem::remove(files.ImageFile(4, 0));
  SequenceOptions options;
  const SequenceData data = files.Open(options).data();
  EXPECT_DOUBLE_EQ(data.rig.cameras.at(1).time_offset_s, 0.007);
  EXPECT_EQ(data.frames.at(4).t_ns, SmallSequence::kFirstFrameNs + 4 * SmallSequence::kFrameStepNs);
  options.settings.stereo_tolerance_s = 0.002;
  EXPECT_EQ(files.Open(options).data().rig.cameras.size(), 1);
}

}  // namespace
}  // namespace rivio::dataset
