#include <gmock/gmock.h>

#include "common/time.h"
#include "estimator/simulated_recording.h"

namespace rivio {
namespace {

/// A simulated recording, estimated from the true start.
struct SmoothedRecording : test::SimulatedRecording {
  explicit SmoothedRecording(const Scenario& scenario, uint64_t seed = 1)
      : SimulatedRecording(scenario, seed), options(WithExactNoise({}, scenario.pixel_sigma_px)) {}

  test::Outcome Estimate(std::string_view name = "smoother",
                         const SolveControl& control = {}) const {
    test::Outcome outcome;
    outcome.result = RunEstimator(
        FindEstimator(name), {{rig, options, test::TrueStart(simulator)}, imu}, frames, control);
    Score(outcome);
    return outcome;
  }

  EstimatorOptions options;
};

Scenario SparseDemo(double duration_s, size_t cameras = 1) {
  Scenario scenario = test::Shortened("demo", duration_s, cameras);
  scenario.world.landmarks = 400;
  return scenario;
}

TEST(Smoother, BeatsItsFilterWithAnHonestCovarianceAtEveryFrame) {
  constexpr int kRuns = 24;
  double smoother_m = 0;
  double filter_m = 0;
  RunningMean nees;
  for (int seed = 0; seed < kRuns; ++seed) {
    const SmoothedRecording recording(SparseDemo(10), seed);
    const test::Outcome outcome = recording.Estimate();
    smoother_m += outcome.error_m;
    filter_m += recording.Estimate("ri-msckf").error_m;
    ASSERT_EQ(outcome.result.estimates.size(), recording.frames.size());
    for (const StateEstimate& estimate : outcome.result.estimates) {
      const Pose truth = recording.simulator.PoseAt(estimate.t_ns);
      Vector6d error;
      error << LogSo3(truth.R * estimate.state.T_w_i.R.transpose()),
          truth.p - estimate.state.T_w_i.p;
      nees.Add(error.dot(Inverse(estimate.pose_covariance) * error));
    }
  }
  EXPECT_LT(smoother_m, 0.7 * filter_m);
  EXPECT_NEAR(nees.mean(), 6, 1.5);
}

TEST(Smoother, FindsTheExtrinsicsTheClockAndAGlobalShutter) {
  Scenario scenario = SparseDemo(15);
  scenario.calibration_error = {{0.01, -0.008, 0.006}, {0.01, -0.01, 0}, 0.008};
  SmoothedRecording recording(scenario);
  recording.rig.cameras[0].readout_s = 0.006;
  const CalibrationEstimate found = recording.Estimate().result.calibration;
  const CameraEstimate& camera = found.cameras[0];
  EXPECT_LT(LogSo3(camera.camera.T_i_c.R * scenario.rig.cameras[0].T_i_c.R.transpose()).norm(),
            0.003);
  EXPECT_NEAR(found.time_offset_s, 0.008, 4 * found.time_offset_sigma_s);
  EXPECT_LT(found.time_offset_sigma_s, 0.0005);
  EXPECT_NEAR(camera.camera.readout_s, 0, 0.002);
}

TEST(Smoother, IsNotMovedByTracksThatSlideOrJump) {
  SmoothedRecording recording(SparseDemo(10));
  const double clean_m = recording.Estimate().error_m;
  for (size_t i = 0; i < recording.frames.size(); ++i) {
    for (Observation& seen : recording.frames[i].observations) {
      if (seen.track_id % 16 == 0) seen.u_px += 0.5F * static_cast<float>(i % 40);
      if ((seen.track_id + i) % 50 == 1) seen.v_px += 15;
    }
  }
  EXPECT_LT(recording.Estimate().error_m, 2 * clean_m);
}

TEST(Smoother, MapsTheLandmarksWhereTheyAre) {
  const SmoothedRecording recording(SparseDemo(8, 2));
  const SparseMap map = recording.Estimate().result.map.value_or(SparseMap());
  ASSERT_GT(map.points.size(), 80);
  size_t near = 0;
  for (const SparseMap::Point& point : map.points) {
    near += std::ranges::count_if(recording.simulator.landmarks_m(), [&](const auto& truth) {
      return (truth - point.position_m).norm() < 0.1;
    });
  }
  EXPECT_GT(near, map.points.size() * 3 / 4);
}

TEST(Smoother, ShowsProgressAndStopsWhenTold) {
  const SmoothedRecording recording(SparseDemo(6));
  std::vector<double> shown;
  recording.Estimate("smoother", {[&](double done) { shown.push_back(done); }});
  ASSERT_GT(shown.size(), 2);
  EXPECT_TRUE(std::ranges::is_sorted(shown));
  EXPECT_EQ(shown.back(), 1);

  std::atomic<bool> stop = false;
  int calls = 0;
  const auto count_and_stop = [&](double /*done*/) { stop = ++calls > 0; };
  EXPECT_THROW(recording.Estimate("smoother", {count_and_stop, &stop}), SolveStopped);
  EXPECT_EQ(calls, 1);
}

/// Stands in for images, from the simulator's truth. With a `shift_m`, it shows a look-alike: the
/// scene as it would appear from that far away.
class TrueMatches final : public ImagePair {
 public:
  TrueMatches(const Simulator& simulator, int64_t earlier_ns, int64_t later_ns, double shift_m) {
    const RigCamera& camera = simulator.scenario().rig.cameras[0];
    const Pose T_earlier_w = (simulator.PoseAt(earlier_ns) * camera.T_i_c).Inverse();
    const Pose T_later_w = (simulator.PoseAt(later_ns) * camera.T_i_c).Inverse();
    for (const Eigen::Vector3d& point : simulator.landmarks_m()) {
      const auto from = camera.model.Project(T_earlier_w * point);
      const auto to = camera.model.Project(T_later_w * (point + Eigen::Vector3d(0, shift_m, 0)));
      if (from && to) matches_.emplace_back(from->cast<float>(), to->cast<float>());
    }
  }

  std::optional<Eigen::Vector2f> Find(const PatchQuery& query) const override {
    for (const auto& [from, to] : matches_) {
      if ((from - query.from).norm() < 2) return to;
    }
    return std::nullopt;
  }

 private:
  std::vector<std::pair<Eigen::Vector2f, Eigen::Vector2f>> matches_;
};

class SmootherLoops : public testing::Test {
 protected:
  /// It turns on the spot as it circles, so that every track ends and every view returns.
  static Scenario Circling() {
    Scenario scenario = SparseDemo(24);
    scenario.world.landmarks = 700;
    scenario.motion.x_m.waves = {{1, 0.8, 0}};
    scenario.motion.y_m.waves = {{1, 0.8, 1.57}};
    scenario.motion.yaw_rad = {0, 0.8, {}};
    return scenario;
  }

  test::Outcome WithImages(double shift_m, int threads = 1) const {
    const auto images = [&](int64_t earlier_ns, int64_t later_ns) {
      return std::make_unique<TrueMatches>(recording_.simulator, earlier_ns, later_ns, shift_m);
    };
    return recording_.Estimate("smoother", {{}, nullptr, threads, images});
  }

  static size_t LoopsOf(const test::Outcome& outcome) {
    return outcome.result.map.value_or(SparseMap()).loops.size();
  }

  const SmoothedRecording recording_{Circling()};
};

TEST_F(SmootherLoops, RemoveDriftAndUncertaintyAtAnyThreadCount) {
  const test::Outcome open = recording_.Estimate();
  const test::Outcome closed = WithImages(0);
  EXPECT_GT(LoopsOf(closed), 5);
  EXPECT_LT(closed.error_m, 0.7 * open.error_m);
  EXPECT_LT(closed.result.estimates.back().pose_covariance.trace(),
            0.7 * open.result.estimates.back().pose_covariance.trace());
  EXPECT_EQ(WithImages(0, 3).error_m, closed.error_m);
}

TEST_F(SmootherLoops, AreRefusedWhereTheOdometryRulesThemOut) {
  EXPECT_EQ(LoopsOf(WithImages(0.8)), 0);
}

}  // namespace
}  // namespace rivio
