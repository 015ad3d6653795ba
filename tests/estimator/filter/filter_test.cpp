#include <gmock/gmock.h>

#include "common/time.h"
#include "estimator/filter/filter_core.h"
#include "estimator/fixtures.h"
#include "rivio/common/error.h"

namespace rivio {
namespace {

class Flight : public testing::Test {
 protected:
  Filter MakeFilter(const EstimatorOptions& options = {},
                    const std::string& name = "ri-msckf") const {
    return {FindFilter(name), simulator_.DeclaredRig(),
            WithExactNoise(options, simulator_.scenario().pixel_sigma_px),
            test::TrueStart(simulator_)};
  }

  double FinalErrorM(Filter&& filter) const {
    const std::vector<StateEstimate> estimates = test::RunAll(filter, imu_, frames_);
    EXPECT_EQ(estimates.size(), frames_.size());
    return (estimates.back().state.T_w_i.p - simulator_.PoseAt(estimates.back().t_ns).p).norm();
  }

  const Simulator simulator_{test::Shortened("demo", 10, 2)};
  std::vector<ImuSample> imu_ = simulator_.Imu(1).samples;
  std::vector<TrackedFrame> frames_ = test::AllFrames(simulator_);
};

TEST_F(Flight, EveryFilterFollowsThePath) {
  for (const std::string& name : FilterNames())
    EXPECT_LT(FinalErrorM(MakeFilter({}, name)), 0.05) << name;
}

TEST_F(Flight, ASettledFilterUpdatesLessOftenAndStillUsesItsTracks) {
  struct Work {
    int landmark_updates = 0;
    int track_updates = 0;
    int64_t tracks = 0;
  };
  const auto work_of = [&](int max_landmarks) {
    Filter filter(FindFilter("ri-msckf"), simulator_.DeclaredRig(),
                  {.keyframe_parallax_px = 0, .max_landmarks = max_landmarks},
                  test::TrueStart(simulator_));
    filter.AddImu(imu_);
    Work work;
    for (const TrackedFrame& frame : frames_) {
      filter.AddFrame(frame);
      work.landmark_updates += filter.core().update_log().updated ? 1 : 0;
      work.track_updates += filter.counts().features_used > work.tracks ? 1 : 0;
      work.tracks = filter.counts().features_used;
    }
    return work;
  };
  // It takes twenty landmarks to settle.
  const Work unsettled = work_of(19);
  const Work settled = work_of(24);
  EXPECT_GE(unsettled.landmark_updates, std::ssize(frames_) - 3);
  EXPECT_LT(settled.landmark_updates, 0.65 * unsettled.landmark_updates);
  EXPECT_LT(settled.track_updates, 0.6 * unsettled.track_updates);
  EXPECT_GT(static_cast<double>(settled.tracks), 0.85 * static_cast<double>(unsettled.tracks));
}

TEST_F(Flight, KeyframesMayBeSparse) {
  EstimatorOptions options = PaperEstimatorOptions();
  options.keyframe_interval = 3;
  EXPECT_LT(FinalErrorM(MakeFilter(options)), 0.1);
}

TEST_F(Flight, ResultsDoNotDependOnHowTheInputsInterleave) {
  Filter at_once = MakeFilter();
  const StateEstimate expected = test::RunAll(at_once, imu_, frames_).back();
  Filter late = MakeFilter();
  for (const TrackedFrame& frame : frames_) late.AddFrame(frame);
  for (const ImuSample& sample : imu_) late.AddImu({&sample, 1});
  late.Finish();
  EXPECT_EQ(late.TakeEstimates().back().state.T_w_i.p, expected.state.T_w_i.p);
}

TEST_F(Flight, SurvivesASecondWithoutImagesAGapInTheImuAndBadTracks) {
  frames_.erase(frames_.begin() + 100, frames_.begin() + 120);
  imu_.erase(imu_.begin() + 1500, imu_.begin() + 1530);
  std::mt19937 random(1);
  for (TrackedFrame& frame : frames_) {
    for (Observation& observation : frame.observations) {
      if (observation.track_id % 10 == 0) observation.u_px += static_cast<float>(random() % 30);
    }
  }
  EXPECT_LT(FinalErrorM(MakeFilter()), 0.1);
}

TEST_F(Flight, DivergenceIsReportedWithItsTimeAndEndsTheEstimates) {
  for (size_t i = 800; i < imu_.size(); ++i) imu_[i].accel_mps2.x() += 60;
  Filter filter = MakeFilter();
  const std::vector<StateEstimate> estimates = test::RunAll(filter, imu_, frames_);
  ASSERT_TRUE(filter.divergence());
  EXPECT_GT(filter.divergence()->t_ns, imu_[800].t_ns);
  EXPECT_LT(estimates.back().t_ns, filter.divergence()->t_ns);
  EXPECT_THAT(filter.divergence()->reason, testing::Not(testing::IsEmpty()));
}

TEST_F(Flight, MisuseIsRefused) {
  Filter filter = MakeFilter();
  filter.AddFrame(frames_[1]);
  EXPECT_THROW(filter.AddFrame(frames_[0]), std::invalid_argument);
  std::swap(frames_[2].observations.front(), frames_[2].observations.back());
  EXPECT_THROW(filter.AddFrame(frames_[2]), std::invalid_argument);
  EXPECT_THROW(MakeFilter({.window_poses = 3, .min_sightings = 4}), InputError);
}

int64_t StandstillFramesAtSpeed(double speed_mps) {
  Scenario scenario = test::Shortened("demo", 5);
  scenario.motion = {};
  scenario.motion.R_vehicle_i = LoadScenario("demo").motion.R_vehicle_i;
  scenario.motion.y_m.slope = speed_mps;
  scenario.pixel_sigma_px = 0.3;
  const Simulator simulator(scenario);
  // The filter's own velocity is too uncertain to tell, so it is the images that decide.
  Filter filter(FindFilter("ri-msckf"), simulator.DeclaredRig(), {},
                test::TrueStart(simulator, {.velocity_mps = 0.5}));
  test::RunAll(filter, simulator.Imu(1).samples, test::AllFrames(simulator));
  return filter.counts().standstill_frames;
}

TEST(Standstill, IsFoundAtRestAndNotInSlowSteadyMotion) {
  EXPECT_GT(StandstillFramesAtSpeed(0), 85);
  EXPECT_EQ(StandstillFramesAtSpeed(0.02), 0);
}

}  // namespace
}  // namespace rivio
