#include <gmock/gmock.h>

#include "pipeline/reference/ground_truth_start.h"
#include "rivio/simulation/simulator.h"

namespace rivio {
namespace {

TEST(StartFromGroundTruth, FindsVelocityAndGyroBiasForPosesAlone) {
  Scenario scenario = LoadScenario("demo");
  scenario.duration_s = 8;
  const Simulator simulator(scenario);
  SequenceData data;
  data.imu = simulator.Imu(1).samples;
  for (size_t i = 0; i < simulator.frame_count(); ++i)
    data.frames.push_back({simulator.FrameStamp(i)});
  GroundTruth truth;
  const int64_t truth_begins_ns = Simulator::kStartNs + 4'980'000'000;
  for (int64_t t_ns = truth_begins_ns; t_ns < data.frames.back().t_ns; t_ns += 10'000'000) {
    truth.trajectory.poses.push_back({t_ns, simulator.PoseAt(t_ns)});
  }

  const FilterStart start = StartFromGroundTruth(truth, data);
  EXPECT_EQ(start.t_ns, Simulator::kStartNs + 5'000'000'000);
  const NavState expected = simulator.StateAt(start.t_ns);
  EXPECT_LT((start.state.v_w_mps - expected.v_w_mps).norm(), 0.02);
  EXPECT_LT((start.state.gyro_bias_radps - expected.gyro_bias_radps).norm(), 0.002);
  EXPECT_GT(std::sqrt(start.covariance(kAccelBiasError, kAccelBiasError)),
            expected.accel_bias_mps2.norm());

  truth.trajectory.has_orientations = false;
  EXPECT_THAT([&] { StartFromGroundTruth(truth, data); },
              testing::ThrowsMessage<InputError>(testing::HasSubstr("positions only")));
}

}  // namespace
}  // namespace rivio
