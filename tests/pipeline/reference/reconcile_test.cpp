#include <gmock/gmock.h>

#include "evaluation/reference/coordinates.h"
#include "pipeline/reference/reconcile.h"
#include "pipeline/tracking/tracking.h"
#include "rivio/geometry/so3.h"
#include "rivio/simulation/simulator.h"

namespace rivio {
namespace {

class SimulatedTruth : public testing::Test {
 protected:
  SimulatedTruth() {
    data_.imu = simulator_.Imu(1).samples;
    for (size_t i = 0; i < simulator_.frame_count(); ++i)
      data_.frames.push_back({simulator_.FrameStamp(i)});
  }

  static Scenario TwelveSeconds() {
    Scenario scenario = LoadScenario("demo");
    scenario.duration_s = 12;
    return scenario;
  }

  GroundTruth TruthEvery(int64_t step_ns, int64_t late_ns = 0) const {
    GroundTruth truth;
    for (int64_t t_ns = Simulator::kStartNs + late_ns; t_ns < data_.frames.back().t_ns;
         t_ns += step_ns) {
      truth.trajectory.poses.push_back({t_ns, simulator_.PoseAt(t_ns)});
    }
    return truth;
  }

  /// Its warnings.
  std::string Reconcile(GroundTruth& truth, GroundTruthClock clock = GroundTruthClock::kImu) const {
    ReconcileGroundTruth(data_, clock, truth);
    std::string text;
    for (const Problem& problem : truth.warnings) text += problem.Text();
    return text;
  }

  const Simulator simulator_{TwelveSeconds()};
  SequenceData data_;
};

TEST_F(SimulatedTruth, IsLevelledByTheAccelerometer) {
  GroundTruth level = TruthEvery(20'000'000);
  EXPECT_EQ(Reconcile(level), "");
  for (const auto& [roll_deg, tolerance_m] :
       {std::pair{180.0, 1e-9}, {-90.0, 1e-9}, {35.0, 0.05}}) {
    GroundTruth truth = level;
    truth.trajectory = InWorld({ExpSo3({roll_deg / kDegreesPerRadian, 0, 0})}, level.trajectory);
    EXPECT_THAT(Reconcile(truth), testing::HasSubstr("to z up"));
    EXPECT_NEAR(truth.trajectory.poses.back().T_w_i.p.z(),
                level.trajectory.poses.back().T_w_i.p.z(), tolerance_m);
  }
}

TEST_F(SimulatedTruth, OfAnotherBodyIsNotTakenForATiltedWorld) {
  GroundTruth truth = TruthEvery(20'000'000);
  for (StampedPose& pose : truth.trajectory.poses) pose.T_w_i.R *= ExpSo3({0, 1.5, 0});
  EXPECT_EQ(Reconcile(truth), "");
}

TEST_F(SimulatedTruth, OnTheCamerasClockIsNoticedAndMovedOnRequest) {
  data_.clock.offset_ns = 60'000'000;
  const GroundTruth on_imu = TruthEvery(20'000'000);
  GroundTruth truth = on_imu;
  EXPECT_EQ(Reconcile(truth), "");
  EXPECT_THAT(Reconcile(truth, GroundTruthClock::kCamera),
              testing::HasSubstr("Drop --groundtruth-clock"));

  truth = on_imu;
  for (StampedPose& pose : truth.trajectory.poses) pose.t_ns -= data_.clock.offset_ns;
  GroundTruth unstated = truth;
  EXPECT_THAT(Reconcile(unstated), testing::HasSubstr("pass --groundtruth-clock camera"));
  EXPECT_EQ(Reconcile(truth, GroundTruthClock::kCamera), "");
  EXPECT_EQ(truth.trajectory.poses[7].t_ns, on_imu.trajectory.poses[7].t_ns);
}

TEST_F(SimulatedTruth, GivesAStartWithinItsSigmasAtAnyRateThatIsScored) {
  for (const int64_t step_ns : {104'000'000, 1'000'000'000}) {
    const FilterStart start = StartFromGroundTruth(TruthEvery(step_ns, 4'025'000'000), data_);
    const NavState expected = simulator_.StateAt(start.t_ns);
    EXPECT_LT(start.t_ns, Simulator::kStartNs + 4'100'000'000);
    EXPECT_LT((start.state.T_w_i.p - expected.T_w_i.p).norm(), 0.02);
    EXPECT_LT((start.state.v_w_mps - expected.v_w_mps).norm(),
              2 * std::sqrt(start.covariance(kVelocityError, kVelocityError)));
  }
}

}  // namespace

}  // namespace rivio
