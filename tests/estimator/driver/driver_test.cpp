#include "estimator/driver/driver.h"

#include <gmock/gmock.h>

#include "common/time.h"
#include "estimator/driver/imu_feed.h"
#include "estimator/simulated_recording.h"
#include "rivio/common/error.h"

namespace rivio {
namespace {

EstimatorOptions OnlineOptions() {
  return {.online = true};
}

/// Gives each pose a set number of frames late.
class LaggingEstimator final : public Estimator {
 public:
  explicit LaggingEstimator(size_t lag) : lag_(lag) {}

  void AddImu(std::span<const ImuSample> /*samples*/) override {}
  bool AddFrame(const TrackedFrame& frame) override {
    held_.push_back({frame.t_ns, {}, Matrix6d::Identity()});
    return true;
  }
  std::vector<StateEstimate> TakeEstimates() override {
    if (held_.size() <= lag_) return {};
    const StateEstimate oldest = held_.front();
    held_.erase(held_.begin());
    return {oldest};
  }
  EstimatorResult Finish(const SolveControl& /*control*/) override { return {}; }

 private:
  size_t lag_;
  std::vector<StateEstimate> held_;
};

template <size_t kLag>
FilterKind LaggingKind() {
  return {"lagging",
          nullptr,
          {},
          {.make = [](const FilterKind&, const EstimatorSetup&) -> std::unique_ptr<Estimator> {
            return std::make_unique<LaggingEstimator>(kLag);
          }}};
}

TEST(Driver, MeasuresLatencyByWhatItDeliveredAndWithholdsLatePosesOnline) {
  const test::SimulatedRecording recording(test::Shortened("demo", 3));
  const auto frames = std::span(recording.frames).first(20);
  EstimatorInput input = {{recording.rig, OnlineOptions(), test::TrueStart(recording.simulator)},
                          recording.imu};
  const EstimatorResult prompt = RunEstimator(LaggingKind<0>(), input, frames);
  EXPECT_EQ(prompt.estimates.size(), frames.size());
  EXPECT_EQ(prompt.latency_ns, kOnlineLatencyNs);
  EXPECT_THAT(RunEstimator(LaggingKind<1>(), input, frames).estimates, testing::IsEmpty());

  input.options.online = false;
  const int64_t offline_ns = RunEstimator(LaggingKind<0>(), input, frames).latency_ns;
  EXPECT_GT(offline_ns, kOnlineLatencyNs);
  EXPECT_EQ(RunEstimator(LaggingKind<2>(), input, frames).latency_ns,
            offline_ns + frames[2].t_ns - frames[0].t_ns);
  input.prepared_ns = recording.imu.back().t_ns;
  EXPECT_EQ(RunEstimator(LaggingKind<0>(), input, frames).latency_ns,
            input.prepared_ns - frames[0].t_ns);
}

TEST(Driver, RunsTheDocumentedFilterOnlineAndOffline) {
  const test::SimulatedRecording recording(test::Shortened("demo", 6));
  for (const EstimatorOptions& options : {EstimatorOptions(), OnlineOptions()}) {
    const test::Outcome driven = recording.Run(options);
    Filter filter(FindFilter("ri-msckf"), recording.rig, options, driven.start.input.start);
    const std::vector<StateEstimate> fed = test::RunAll(filter, recording.imu, recording.frames);
    const std::vector<StateEstimate>& estimates = driven.result.estimates;
    ASSERT_GT(estimates.size(), 90);
    for (size_t back = 1; back <= estimates.size(); ++back) {
      ASSERT_EQ(estimates[estimates.size() - back].state.T_w_i.p,
                fed[fed.size() - back].state.T_w_i.p);
    }
  }
}

TEST(Driver, HandsOverOnlyTheRecentPastOfALongLog) {
  std::vector<ImuSample> log(3600);
  for (size_t s = 0; s < log.size(); ++s) log[s].t_ns = ToNanoseconds(static_cast<double>(s));
  ImuFeed feed(log, /*online=*/true);
  const std::span<const ImuSample> first = feed.Before(log[3000].t_ns);
  EXPECT_EQ(first.front().t_ns, log[2940].t_ns);
  EXPECT_EQ(first.back().t_ns, log[3000].t_ns);
  EXPECT_EQ(feed.Before(log[3100].t_ns).front().t_ns, log[3001].t_ns);
}

TEST(Driver, ABatchMethodCannotBeAskedToRunOnline) {
  EXPECT_NO_THROW(RequireRunnable(FindEstimator("ri-ekf"), OnlineOptions()));
  EXPECT_NO_THROW(RequireRunnable(ReferenceEstimator(), {}));
  EXPECT_THROW(RequireRunnable(ReferenceEstimator(), OnlineOptions()), InputError);
  EXPECT_THAT(FilterNames(), testing::Not(testing::Contains(ReferenceEstimator().name)));
}

TEST(Online, ARestartTakesNoPoseBackAndResumesAtThePresent) {
  test::SimulatedRecording recording(test::Shortened("demo", 18));
  const test::Outcome sound = recording.Run(OnlineOptions());
  ImuSample& knock = recording.imu[1630];
  knock.gyro_radps.x() += 20;
  knock.accel_mps2.y() += 600;
  const EstimatorResult result = recording.Run(OnlineOptions()).result;
  ASSERT_FALSE(result.divergence);
  ASSERT_EQ(result.breaks.size(), 1);
  EXPECT_LE(result.latency_ns, kOnlineLatencyNs);
  const Break& lost = result.breaks[0];
  EXPECT_GT(lost.t_ns, knock.t_ns);
  const auto last = std::ranges::find(result.estimates, lost.t_ns, &StateEstimate::t_ns);
  ASSERT_LT(last + 1, result.estimates.end());
  EXPECT_EQ((last + 1)->t_ns, lost.resumed_ns);
  EXPECT_NEAR(result.estimates.back().state.v_w_mps.norm(),
              sound.result.estimates.back().state.v_w_mps.norm(), 0.05);
}

TEST(Online, TheFilterLearnsARollingShutterThatNothingDeclares) {
  Scenario scenario = test::Shortened("demo", 14);
  for (const double readout_s : {0.0, 0.025}) {
    scenario.rig.cameras[0].readout_s = readout_s;
    test::SimulatedRecording recording(scenario);
    recording.rig.cameras[0].readout_s = 0;
    EXPECT_NEAR(recording.Run(OnlineOptions()).result.calibration.cameras[0].camera.readout_s,
                readout_s, 0.002);
  }
}

TEST(Online, ACruisingCarWaitsForItsScaleAndGivesNoEarlierPose) {
  const test::SimulatedRecording car(test::CarScenario(24, 14));
  const test::Outcome outcome = car.Run(OnlineOptions());
  ASSERT_FALSE(outcome.result.estimates.empty());
  const StateEstimate& first = outcome.result.estimates.front();
  EXPECT_GT(ToSeconds(first.t_ns - Simulator::kStartNs), 8);
  EXPECT_NEAR(first.state.v_w_mps.norm(), car.simulator.StateAt(first.t_ns).v_w_mps.norm(), 1.5);
}

}  // namespace
}  // namespace rivio
