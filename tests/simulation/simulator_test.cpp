#include "rivio/simulation/simulator.h"

#include <gmock/gmock.h>

#include <map>

#include "common/time.h"
#include "rivio/common/error.h"
#include "rivio/geometry/so3.h"
#include "support/numeric.h"

namespace rivio {
namespace {

Scenario NoiselessDemo(double duration_s) {
  Scenario scenario = LoadScenario("demo");
  scenario.duration_s = duration_s;
  scenario.rig.imu_noise = {0, 0, 0, 0};
  scenario.gyro_bias_radps.setZero();
  scenario.accel_bias_mps2.setZero();
  scenario.pixel_sigma_px = 0;
  return scenario;
}

int64_t StampAt(double t_s) {
  return Simulator::kStartNs + ToNanoseconds(t_s);
}

/// Dead reckoning over the whole log by the trapezoid rule must end at the truth.
void ExpectImuIntegratesToTheTruth(const Simulator& simulator) {
  const std::vector<ImuSample> log = simulator.Imu(0).samples;
  NavState state = simulator.StateAt(log.front().t_ns);
  for (size_t i = 1; i < log.size(); ++i) {
    const double dt = ToSeconds(log[i].t_ns - log[i - 1].t_ns);
    const Eigen::Matrix3d R =
        state.T_w_i.R * ExpSo3(0.5 * dt * (log[i - 1].gyro_radps + log[i].gyro_radps));
    const Eigen::Vector3d accel =
        0.5 * (state.T_w_i.R * log[i - 1].accel_mps2 + R * log[i].accel_mps2) + Gravity();
    state.T_w_i = {R, state.T_w_i.p + dt * state.v_w_mps + 0.5 * dt * dt * accel};
    state.v_w_mps += dt * accel;
  }
  EXPECT_TRUE(test::Near(state.T_w_i.R, simulator.PoseAt(log.back().t_ns).R, 1e-4));
  EXPECT_TRUE(test::Near(state.T_w_i.p, simulator.PoseAt(log.back().t_ns).p, 2e-3));
}

TEST(Simulator, ImuIntegratesToTheTruthThroughAStopFarFromTheOrigin) {
  Scenario scenario = NoiselessDemo(10);
  scenario.motion.stops.push_back({6, 1, 1});
  scenario.motion.offset_m << 5e6, 1e4, 0;
  const Simulator simulator(scenario);
  ExpectImuIntegratesToTheTruth(simulator);
  for (const double t_s : {0.0, 1.9, 6.1, 6.9}) {
    EXPECT_LT(simulator.StateAt(StampAt(t_s)).v_w_mps.norm(), 1e-9) << t_s;
  }
  for (const double t_s : {4.0, 9.0})
    EXPECT_GT(simulator.StateAt(StampAt(t_s)).v_w_mps.norm(), 0.5);
}

TEST(Simulator, PaperPathAveragesThreeMetresASecond) {
  Scenario scenario = LoadScenario("paper");
  scenario.duration_s = 1;
  const Simulator simulator(scenario);
  double sum_mps = 0;
  for (int i = 0; i < 180; ++i) sum_mps += simulator.StateAt(StampAt(i)).v_w_mps.norm();
  EXPECT_NEAR(sum_mps / 180, 3, 0.02);
}

TEST(Simulator, FollowsAJitteryTrajectoryWithAHoleSmoothly) {
  Scenario scenario = NoiselessDemo(100);
  scenario.motion.stops.clear();
  const Simulator source(NoiselessDemo(0.1));
  std::mt19937 random(1);
  Trajectory path;
  for (int i = 0; i <= 800; ++i) {
    if (i > 500 && i < 530) continue;
    Pose pose = source.PoseAt(StampAt(0.01 * i));
    pose.p += test::RandomVector(random, 1e-4);
    path.poses.push_back({ToNanoseconds(77 + 0.01 * i), pose});
  }
  const Simulator simulator(scenario, path);
  EXPECT_EQ(simulator.frame_count(), 161);
  for (size_t frame = 0; frame < simulator.frame_count(); frame += 4) {
    const Pose expected = source.PoseAt(simulator.FrameStamp(frame));
    EXPECT_TRUE(test::Near(simulator.PoseAtExposure(frame).p, expected.p, 1e-3));
    EXPECT_TRUE(test::Near(simulator.PoseAtExposure(frame).R, expected.R, 1e-3));
  }
  ExpectImuIntegratesToTheTruth(simulator);
  path.poses.resize(2);
  EXPECT_THROW(Simulator(scenario, path), InputError);
}

TEST(Simulator, NamesEachLimitBeforeItMakesAnything) {
  const auto expect_refused = [](double frame_rate_hz, double imu_rate_hz, const char* limit) {
    Scenario scenario = NoiselessDemo(20'000);
    scenario.frame_rate_hz = frame_rate_hz;
    scenario.imu_rate_hz = imu_rate_hz;
    scenario.world.landmarks = 1000;
    EXPECT_THAT([&] { const Simulator simulator(scenario); },
                testing::ThrowsMessage<InputError>(testing::HasSubstr(limit)));
  };
  expect_refused(100, 200, "2000001 frames, which is over the limit of 1000000.");
  expect_refused(10, 400, "IMU samples, which is over the limit of 5000000.");
  expect_refused(20, 200, "projections, which is over the limit of 300000000.");
}

TEST(Simulator, NoiseHasTheStatedSize) {
  Scenario scenario = NoiselessDemo(10);
  const Simulator exact(scenario);
  scenario.rig.imu_noise = {0.01, 0.002, 0.03, 0.04};
  scenario.pixel_sigma_px = 1e-2;
  const Simulator noisy(scenario);
  const SimulatedImu clean = exact.Imu(0);
  const SimulatedImu imu = noisy.Imu(0);
  Eigen::Vector4d squares = Eigen::Vector4d::Zero();
  for (size_t i = 100; i < 2000; ++i) {
    squares += Eigen::Vector4d(
        (imu.samples[i].gyro_radps - clean.samples[i].gyro_radps - imu.gyro_bias_radps[i])
                .squaredNorm() /
            200,
        (imu.gyro_bias_radps[i] - imu.gyro_bias_radps[i - 1]).squaredNorm() * 200,
        (imu.samples[i].accel_mps2 - clean.samples[i].accel_mps2 - imu.accel_bias_mps2[i])
                .squaredNorm() /
            200,
        (imu.accel_bias_mps2[i] - imu.accel_bias_mps2[i - 1]).squaredNorm() * 200);
  }
  const Eigen::Vector4d densities = (squares / (3 * 1900)).cwiseSqrt();
  EXPECT_TRUE(test::Near(densities.cwiseQuotient(Eigen::Vector4d(0.01, 0.002, 0.03, 0.04)),
                         Eigen::Vector4d::Ones(), 0.03));

  double pixel_squares = 0;
  int coordinates = 0;
  TrackedFrame a;
  TrackedFrame b;
  for (size_t frame = 0; frame < 20; ++frame) {
    noisy.Tracks(frame, 1, a);
    noisy.Tracks(frame, 2, b);
    for (size_t i = 0; i < a.observations.size(); ++i, coordinates += 2) {
      pixel_squares += (a.observations[i].pixel() - b.observations[i].pixel()).squaredNorm() / 2;
    }
  }
  EXPECT_NEAR(std::sqrt(pixel_squares / coordinates), 1e-2, 3e-4);
  noisy.Tracks(19, 1, b);
  EXPECT_EQ(a, b) << "a seed repeats";
}

TEST(Simulator, EachTrackIsOneLandmarkSeenThroughTheTrueRig) {
  Scenario scenario = NoiselessDemo(8);
  scenario.world.landmarks = 100;
  scenario.calibration_error = {{0.01, 0, 0.02}, {0, 0.02, 0}, 0.01};
  const Simulator simulator(scenario);
  std::map<int64_t, size_t> landmark_of;
  std::map<int64_t, size_t> last_frame_of;
  int right_sightings = 0;
  TrackedFrame tracks;
  for (size_t frame = 0; frame < simulator.frame_count(); ++frame) {
    simulator.Tracks(frame, 0, tracks);
    EXPECT_TRUE(std::ranges::is_sorted(tracks.observations, {}, [](const Observation& o) {
      return std::pair(o.track_id, o.camera);
    }));
    for (const Observation& seen : tracks.observations) {
      const RigCamera& camera = scenario.rig.cameras.at(seen.camera);
      const Pose T_c_w = (simulator.PoseAt(tracks.t_ns + 10'000'000) * camera.T_i_c).Inverse();
      const auto explains = [&](size_t landmark) {
        const auto pixel = camera.model.Project(T_c_w * simulator.landmarks_m().at(landmark));
        return pixel && (*pixel - seen.pixel()).norm() < 1e-3;
      };
      const auto [entry, is_new] = landmark_of.insert({seen.track_id, 0});
      while (is_new && !explains(entry->second)) ++entry->second;
      ASSERT_TRUE(explains(entry->second));
      ASSERT_TRUE(is_new || frame - last_frame_of[seen.track_id] <= 1) << "tracks have no gaps";
      last_frame_of[seen.track_id] = frame;
      right_sightings += seen.camera;
    }
  }
  EXPECT_GT(right_sightings, 500);
  const Pose declared = simulator.DeclaredRig().cameras[1].T_i_c;
  EXPECT_TRUE(
      test::Near(ExpSo3({0.01, 0, 0.02}) * declared.R, scenario.rig.cameras[1].T_i_c.R, 1e-12));
  EXPECT_NEAR(declared.p.y() + 0.02, scenario.rig.cameras[1].T_i_c.p.y(), 1e-12);
}

}  // namespace
}  // namespace rivio
