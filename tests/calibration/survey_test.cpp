#include "calibration/surveyed_flight.h"

namespace rivio::test {
namespace {

using testing::Contains;
using testing::ElementsAre;
using testing::IsEmpty;

class SurveyOfFlight : public testing::Test {
 protected:
  double ExtrinsicsErrorDeg(const Sequence& sequence) const {
    return AngleBetweenDeg(sequence.data().rig.cameras[0].T_i_c.R,
                           scenario_.rig.cameras[0].T_i_c.R);
  }

  /// The most by which a frame is off its true time.
  static double ClockErrorS(const Sequence& sequence, const SpoiltFlight& flight) {
    const std::vector<TrackedFrame> truth = AllFrames(flight.simulator);
    double most_s = 0;
    // The rig rests at first, which shows no time.
    for (size_t i = 80; i < truth.size(); ++i) {
      most_s = std::max(
          most_s,
          std::abs(ToSeconds(sequence.data().clock.ToImu(flight.frames[i].t_ns) - truth[i].t_ns)));
    }
    return most_s;
  }

  Scenario scenario_ = Shortened("demo", 14);
};

TEST_F(SurveyOfFlight, ChangesNothingThatIsRightOrNearlySo) {
  SpoiltFlight flight(scenario_);
  flight.ShiftFrames([](double /*t_s*/) { return 0.002; });
  flight.rig.cameras[0].T_i_c.R *= ExpSo3({0.01, 0, 0});
  const Sequence sequence = flight.Surveyed();
  EXPECT_THAT(Changed(sequence), IsEmpty());
  EXPECT_EQ(sequence.data().clock.offset_ns, 0);
}

TEST_F(SurveyOfFlight, FindsATimeShiftOfEitherSignUpToASecond) {
  for (const double shift_s : {0.012, -0.18, 0.9}) {
    SpoiltFlight flight(scenario_);
    flight.ShiftFrames([&](double /*t_s*/) { return shift_s; });
    const Sequence sequence = flight.Surveyed();
    EXPECT_THAT(Changed(sequence), ElementsAre("time_shift_s")) << shift_s;
    EXPECT_NEAR(ToSeconds(sequence.data().clock.offset_ns), shift_s, 0.002);
  }
}

TEST_F(SurveyOfFlight, FollowsAClockThatDriftsOrWandersHoweverLongTheRecording) {
  for (const double duration_s : {20, 70}) {
    scenario_.duration_s = duration_s;
    scenario_.frame_rate_hz = 10;
    SpoiltFlight drifting(scenario_);
    drifting.ShiftFrames([](double t_s) { return 0.002 * t_s; });
    const Sequence drifted = drifting.Surveyed();
    EXPECT_THAT(Changed(drifted), Contains("clock_drift_ppm"));
    EXPECT_LT(ClockErrorS(drifted, drifting), 0.002) << duration_s;
    SpoiltFlight wandering(scenario_);
    wandering.ShiftFrames([](double t_s) { return 0.015 * std::sin(0.3 * t_s); });
    const Sequence wandered = wandering.Surveyed();
    EXPECT_THAT(Changed(wandered), Contains("clock_wander_s"));
    EXPECT_LT(ClockErrorS(wandered, wandering), 0.004) << duration_s;
  }
}

TEST_F(SurveyOfFlight, FindsRoughInvertedAndWhollyWrongExtrinsics) {
  const Pose truth = scenario_.rig.cameras[0].T_i_c;
  for (const Pose& given : {Pose{truth.R * ExpSo3({0.07, -0.08, 0.05})}, truth.Inverse(),
                            Pose{ExpSo3({2, 0, 0}), truth.p}}) {
    SpoiltFlight flight(scenario_);
    flight.rig.cameras[0].T_i_c = given;
    const Sequence sequence = flight.Surveyed();
    EXPECT_THAT(Changed(sequence), ElementsAre("cam0.T_imu_cam"));
    EXPECT_LT(ExtrinsicsErrorDeg(sequence), 1);
  }
}

TEST_F(SurveyOfFlight, FindsALensFromARoughGuessAndBlamesNothingElse) {
  for (const double focal_px : {300, 520}) {
    SpoiltFlight flight(scenario_);
    flight.rig.cameras[0].model.intrinsics.head<8>() << focal_px, focal_px, 320, 200, 0, 0, 0, 0;
    const Sequence sequence = flight.Surveyed();
    EXPECT_THAT(Changed(sequence),
                testing::Each(testing::ContainsRegex("focal|principal|distortion")));
    const Camera& found = sequence.data().rig.cameras[0].model;
    EXPECT_NEAR(found.focal_px(), 390, 2);
    EXPECT_NEAR(found.intrinsics[4], -0.25, 0.01);
  }
}

TEST_F(SurveyOfFlight, FindsARollingShutter) {
  scenario_.rig.cameras[0].readout_s = 0.025;
  SpoiltFlight flight(scenario_);
  flight.rig.cameras[0].readout_s = 0;
  const Sequence sequence = flight.Surveyed();
  EXPECT_THAT(Changed(sequence), ElementsAre("cam0.readout_s"));
  EXPECT_NEAR(sequence.data().rig.cameras[0].readout_s, 0.025, 0.002);
}

TEST_F(SurveyOfFlight, FindsAReversedAccelerometerInMonoAndStereo) {
  for (const size_t cameras : {1, 2}) {
    SpoiltFlight flight(Shortened("demo", 14, cameras));
    for (ImuSample& sample : flight.imu) sample.accel_mps2 *= -1;
    const Sequence sequence = flight.Surveyed();
    EXPECT_THAT(Changed(sequence), ElementsAre("accel_sign")) << cameras;
    EXPECT_GT(sequence.data().imu.front().accel_mps2.x(), 9);
  }
}

TEST_F(SurveyOfFlight, MendsALeftHandedImu) {
  for (const int axis : {0, 1, 2}) {
    SpoiltFlight flight(scenario_);
    const ImuSample clean = flight.imu[1000];
    for (ImuSample& sample : flight.imu) {
      sample.gyro_radps[axis] *= -1;
      sample.accel_mps2[axis] *= -1;
    }
    const Sequence sequence = flight.Surveyed();
    EXPECT_THAT(Changed(sequence), ElementsAre("imu_axes")) << axis;
    EXPECT_TRUE(Near(sequence.data().imu[1000].gyro_radps, clean.gyro_radps, 1e-6));
  }
}

TEST_F(SurveyOfFlight, NamesAGyroscopeThatWasTakenForDegrees) {
  SpoiltFlight flight(scenario_);
  for (ImuSample& sample : flight.imu) sample.gyro_radps /= kDegreesPerRadian;
  EXPECT_THAT(Changed(flight.Surveyed()), ElementsAre("gyroscope_scale"));
}

TEST_F(SurveyOfFlight, MendsMirroredImagesAndLeavesTheAccelerometerAlone) {
  SpoiltFlight flight(scenario_);
  for (TrackedFrame& frame : flight.frames) {
    for (Observation& observation : frame.observations) observation.u_px = 639 - observation.u_px;
  }
  EXPECT_THAT(Changed(flight.Surveyed()), ElementsAre("images"));
}

TEST_F(SurveyOfFlight, NamesImagesThatMissTheQuickTurns) {
  SpoiltFlight flight(scenario_);
  for (ImuSample& sample : flight.imu)
    sample.gyro_radps.y() += 0.3 * std::sin(9 * ToSeconds(sample.t_ns - Simulator::kStartNs));
  const Sequence sequence = flight.Surveyed();
  EXPECT_THAT(Changed(sequence), IsEmpty());
  EXPECT_THAT(sequence.data().doubts.faults, ElementsAre(testing::HasSubstr("stabilised")));
}

TEST_F(SurveyOfFlight, LowersNoiseThatTheLogRulesOut) {
  SpoiltFlight flight(scenario_);
  flight.rig.imu_noise = {2.4e-3, 2e-3, 0.18, 0.3};
  const ImuNoise used = flight.Surveyed().data().rig.imu_noise;
  EXPECT_NEAR(used.gyro_density / 1.7e-4, 1, 0.5);
  EXPECT_NEAR(used.accel_density / 2e-3, 1, 0.5);
  EXPECT_LT(used.accel_walk, 0.01);
}

TEST_F(SurveyOfFlight, RaisesADataSheetsFiguresTogether) {
  SpoiltFlight flight(scenario_);
  flight.rig.imu_noise = {0.3 * 1.7e-4, 0.3 * 2e-5, 0.3 * 2e-3, 0.3 * 3e-3};
  const ImuNoise used = flight.Surveyed().data().rig.imu_noise;
  EXPECT_NEAR(used.accel_density / 2e-3, 1, 0.3);
  EXPECT_NEAR(used.accel_walk / 3e-3, 1, 0.3);
}

TEST_F(SurveyOfFlight, RaisesNoiseThatIsUnderstatedAndKeepsWhatIsTrulyLarge) {
  scenario_.rig.imu_noise.gyro_density = 8e-3;
  SpoiltFlight flight(scenario_);
  EXPECT_THAT(Changed(flight.Surveyed()), IsEmpty());
  flight.rig.imu_noise.gyro_density = 1e-4;
  EXPECT_NEAR(flight.Surveyed().data().rig.imu_noise.gyro_density / 8e-3, 1, 0.3);
}

}  // namespace
}  // namespace rivio::test
