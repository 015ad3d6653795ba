#include <gmock/gmock.h>

#include <functional>

#include "calibration/survey.h"
#include "common/time.h"
#include "dataset/formats/asl/asl_writer.h"
#include "estimator/fixtures.h"
#include "support/files.h"

namespace rivio {
namespace {

using testing::ElementsAre;

/// A simulated flight whose files a test may make lie.
class Survey : public testing::Test {
 protected:
  SequenceData Surveyed(
      const std::function<void(Rig&, std::vector<ImuSample>&)>& spoil = {}) const {
    const Simulator simulator(scenario_);
    Rig rig = scenario_.rig;
    std::vector<ImuSample> imu = simulator.Imu(1).samples;
    if (spoil) spoil(rig, imu);
    AslWriter(folder_.path(), rig, true).WriteImu(imu);
    std::string tracks(kTracksHeader);
    for (const TrackedFrame& frame : test::AllFrames(simulator))
      AppendTracks(frame, ToNanoseconds(shift_s_), tracks);
    SequenceOptions options;
    options.tracks_file = folder_ / "tracks.csv";
    test::WriteFile(options.tracks_file, tracks);
    const RawRecording recording(FindSequences({folder_.path()}).at(0), options);
    return Sequence(recording, SurveyCalibration(recording), ImuRepairs::kAll).data();
  }

  static std::vector<std::string> Changed(const SequenceData& data) {
    std::vector<std::string> keys;
    for (const Adaptation& adaptation : data.adaptations) {
      keys.push_back(adaptation.what);
      EXPECT_TRUE(std::ranges::any_of(data.warnings, [&](const Problem& warning) {
        return warning.cause.find(adaptation.what) != std::string::npos;
      })) << adaptation.what;
    }
    return keys;
  }

  double MountingErrorDeg(const SequenceData& data) const {
    return kDegreesPerRadian *
           LogSo3(data.rig.cameras[0].T_i_c.R * scenario_.rig.cameras[0].T_i_c.R.transpose())
               .norm();
  }

  const test::TemporaryFolder folder_;
  Scenario scenario_ = test::Shortened("demo", 14);
  double shift_s_ = 0;
};

TEST_F(Survey, ChangesNothingThatIsRightOrNearlySo) {
  shift_s_ = 0.002;
  const SequenceData data = Surveyed([](Rig& rig, auto& /*imu*/) {
    rig.cameras[0].T_i_c.R *= ExpSo3({0.01, 0, 0});
  });
  EXPECT_THAT(Changed(data), testing::IsEmpty());
  EXPECT_EQ(data.clock.offset_ns, 0);
}

TEST_F(Survey, FindsATimeShiftOfEitherSignUpToASecond) {
  for (const double shift_s : {0.012, -0.18, 0.9}) {
    shift_s_ = shift_s;
    const SequenceData data = Surveyed();
    EXPECT_THAT(Changed(data), ElementsAre("time_shift_s")) << shift_s;
    EXPECT_NEAR(ToSeconds(data.clock.offset_ns), shift_s, 0.002);
  }
}

TEST_F(Survey, FindsARoughAnInvertedAndAWhollyWrongMounting) {
  const Pose truth = scenario_.rig.cameras[0].T_i_c;
  for (const Pose& given : {Pose{truth.R * ExpSo3({0.07, -0.08, 0.05})}, truth.Inverse(),
                            Pose{ExpSo3({2, 0, 0}), truth.p}}) {
    const SequenceData data =
        Surveyed([&](Rig& rig, auto& /*imu*/) { rig.cameras[0].T_i_c = given; });
    EXPECT_THAT(Changed(data), ElementsAre("cam0.T_imu_cam"));
    EXPECT_LT(MountingErrorDeg(data), 1);
  }
}

TEST_F(Survey, FindsARollingShutter) {
  scenario_.rig.cameras[0].readout_s = 0.025;
  const SequenceData data = Surveyed([](Rig& rig, auto& /*imu*/) { rig.cameras[0].readout_s = 0; });
  EXPECT_THAT(Changed(data), ElementsAre("cam0.readout_s"));
  EXPECT_NEAR(data.rig.cameras[0].readout_s, 0.025, 0.002);
}

TEST_F(Survey, FindsAReversedAccelerometerInMonoAndStereo) {
  for (const size_t cameras : {1, 2}) {
    scenario_ = test::Shortened("demo", 14, cameras);
    const SequenceData data = Surveyed([](Rig& /*rig*/, std::vector<ImuSample>& imu) {
      for (ImuSample& sample : imu) sample.accel_mps2 *= -1;
    });
    EXPECT_THAT(Changed(data), ElementsAre("accel_sign")) << cameras;
    EXPECT_GT(data.imu.front().accel_mps2.x(), 9);
  }
}

TEST_F(Survey, LowersNoiseThatTheLogRulesOut) {
  const ImuNoise used = Surveyed([](Rig& rig, auto& /*imu*/) {
                          rig.imu_noise = {2.4e-3, 2e-3, 0.18, 0.3};
                        }).rig.imu_noise;
  EXPECT_NEAR(used.gyro_density / 1.7e-4, 1, 0.5);
  EXPECT_NEAR(used.accel_density / 2e-3, 1, 0.5);
  EXPECT_LT(used.accel_walk, 0.01);
}

TEST_F(Survey, RaisesNoiseThatIsUnderstatedAndKeepsWhatIsTrulyLarge) {
  scenario_.rig.imu_noise.gyro_density = 8e-3;
  EXPECT_THAT(Changed(Surveyed()), testing::IsEmpty());
  const ImuNoise used =
      Surveyed([](Rig& rig, auto& /*imu*/) { rig.imu_noise.gyro_density = 1e-4; }).rig.imu_noise;
  EXPECT_NEAR(used.gyro_density / 8e-3, 1, 0.3);
}

}  // namespace
}  // namespace rivio
