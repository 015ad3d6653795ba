#include "rivio/pipeline/monte_carlo.h"

#include <gmock/gmock.h>

#include "rivio/geometry/so3.h"

namespace rivio {
namespace {

Scenario ShortScenario(const std::string& name, double duration_s, int runs = 1) {
  Scenario scenario = LoadScenario(name);
  scenario.duration_s = duration_s;
  scenario.runs = runs;
  return scenario;
}

MonteCarloResult MonteCarloOf(const Scenario& scenario, const std::vector<std::string>& filters,
                              const Settings& settings, int threads = 2) {
  MonteCarloOptions options;
  for (const std::string& name : filters) options.filters.push_back(FindFilter(name));
  options.settings = settings;
  options.threads = threads;
  return RunMonteCarlo(Simulator(scenario), options);
}

void ExpectConsistent(const FilterEnsemble& filter) {
  using testing::AllOf;
  using testing::Ge;
  using testing::Le;
  SCOPED_TRACE(filter.filter);
  EXPECT_TRUE(filter.failures.empty());
  EXPECT_THAT(filter.overall.value().nees_orientation, AllOf(Ge(2.5), Le(3.7)));
  EXPECT_THAT(filter.overall.value().nees_pose, AllOf(Ge(5.2), Le(7.0)));
}

// The limits are meant for 50 runs. Fewer would scatter beyond them, so the runs are cut short
// instead, though not so short that the conventional filter would pass.
TEST(MonteCarlo, InvariantFilterIsConsistent) {
  const Scenario scenario = ShortScenario("paper", 75, 50);
  const MonteCarloResult result =
      MonteCarloOf(scenario, {"ri-msckf", "msckf"}, SimulationSettings(Profile::kPaper, scenario));
  ExpectConsistent(result.filters[0]);
  EXPECT_GT(result.filters[1].overall.value().nees_orientation, 1.15 * 3.7);
}

TEST(MonteCarlo, EquivariantFilterIsConsistent) {
  const Scenario scenario = ShortScenario("paper", 20, 50);
  ExpectConsistent(
      MonteCarloOf(scenario, {"eq-msckf"}, SimulationSettings(Profile::kPaper, scenario))
          .filters[0]);
}

TEST(MonteCarlo, ConventionalFilterGrowsOverconfidentAndWorseInOrientation) {
  const Scenario scenario = ShortScenario("paper", 120, 10);
  const MonteCarloResult result =
      MonteCarloOf(scenario, {"msckf", "ri-msckf"}, SimulationSettings(Profile::kPaper, scenario));
  const EnsembleSummary conventional = result.filters[0].last_quarter.value();
  const EnsembleSummary invariant = result.filters[1].last_quarter.value();
  EXPECT_GE(conventional.nees_orientation, 2 * invariant.nees_orientation);
  EXPECT_GT(conventional.rms_orientation_deg, invariant.rms_orientation_deg);
}

TEST(MonteCarlo, InvariantFilterStaysConsistentWithAPoorImuOnTheDefaultProfile) {
  const Scenario scenario = ShortScenario("paper", 20, 24);
  ExpectConsistent(
      MonteCarloOf(scenario, {"ri-msckf"}, SimulationSettings(Profile::kDefault, scenario))
          .filters[0]);
}

/// A stereo flight with a stop, precise tracks and some distant points, so that no addition is
/// idle.
Scenario ScenarioForEveryAddition() {
  Scenario scenario = ShortScenario("demo", 24, 24);
  scenario.motion.stops.push_back({12, 3, 1.5});
  scenario.pixel_sigma_px = 0.25;
  scenario.world.landmarks = 600;
  return scenario;
}

TEST(MonteCarlo, InvariantFilterStaysConsistentWithEveryAddition) {
  const Scenario scenario = ScenarioForEveryAddition();
  const Settings settings = SimulationSettings(Profile::kDefault, scenario);
  ExpectConsistent(MonteCarloOf(scenario, {"ri-msckf"}, settings).filters[0]);

  const Simulator simulator(scenario);
  const auto end_of = [&](const Settings& used) {
    return RunOnSimulation(simulator, FindFilter("ri-msckf"), used, 0)
        .estimates.back()
        .state.T_w_i.p;
  };
  const Eigen::Vector3d with_all = end_of(settings);
  for (const std::string off :
       {"cameras=mono", "filter.max_landmarks=0", "filter.keyframe_parallax_px=0",
        "filter.track_weights=false", "filter.standstill=false", "filter.distant_points=false",
        "calibration.extrinsics=false", "calibration.time_offset=false",
        "calibration.distortion=false"}) {
    const Settings without = ResolveSettings(std::array{ParseAssignment(off, "test")},
                                             [&](Profile) -> const Settings& { return settings; });
    EXPECT_NE(end_of(without), with_all) << "idle: " << off;
  }
  // With sound tracks, only one camera's loose scale makes an update iterate.
  Settings mono = settings;
  mono.cameras = CameraChoice::kMono;
  const Eigen::Vector3d iterated = end_of(mono);
  mono.estimator.update_iterations = 1;
  EXPECT_NE(end_of(mono), iterated);
}

TEST(MonteCarlo, DependsNeitherOnThreadsNorOnTheOtherFilters) {
  const Scenario scenario = ShortScenario("paper", 2, 7);
  const Settings settings = SimulationSettings(Profile::kPaper, scenario);
  const FilterEnsemble alone = MonteCarloOf(scenario, {"ri-msckf"}, settings, 1).filters[0];
  const FilterEnsemble beside = MonteCarloOf(scenario, {"ekf", "ri-msckf"}, settings, 5).filters[1];
  EXPECT_EQ(alone.overall.value().nees_pose, beside.overall.value().nees_pose);
  EXPECT_EQ(alone.per_run[6].value().rms_position_m, beside.per_run[6].value().rms_position_m);
  EXPECT_NE(alone.per_run[5].value().rms_position_m, alone.per_run[6].value().rms_position_m);
}

TEST(MonteCarlo, TenKilometresFromTheOriginGivesTheSameErrors) {
  for (const Profile profile : {Profile::kPaper, Profile::kDefault}) {
    Scenario scenario = ShortScenario("paper", 30, 2);
    const Settings settings = SimulationSettings(profile, scenario);
    const EnsembleSummary near =
        MonteCarloOf(scenario, {"ri-msckf"}, settings).filters[0].overall.value();
    scenario.motion.offset_m << 6000, -8000, 0;
    const EnsembleSummary far =
        MonteCarloOf(scenario, {"ri-msckf"}, settings).filters[0].overall.value();
    EXPECT_NEAR(far.rms_position_m / near.rms_position_m, 1, 0.01);
    EXPECT_NEAR(far.rms_orientation_deg / near.rms_orientation_deg, 1, 0.01);
    EXPECT_NEAR(far.nees_pose / near.nees_pose, 1, 0.01);
  }
}

class SimulatedFlight : public testing::TestWithParam<CameraChoice> {
 protected:
  static SimulatedRun Fly(const Scenario& scenario) {
    Settings settings = SimulationSettings(Profile::kDefault, scenario);
    settings.cameras = GetParam();
    return RunOnSimulation(Simulator(scenario), FindFilter("ri-msckf"), settings, 0);
  }
};

TEST_P(SimulatedFlight, DriftsUnderTwoCentimetresInAMinutesStop) {
  Scenario scenario = ShortScenario("demo", 80);
  scenario.motion.stops.push_back({15, 60, 2});
  const SimulatedRun run = Fly(scenario);
  ASSERT_EQ(run.estimates.size(), 80 * 20 + 1);
  double drift_m = 0;
  for (const StateEstimate& estimate : std::span(run.estimates).subspan(15 * 20, 60 * 20 + 1)) {
    drift_m =
        std::max(drift_m, (estimate.state.T_w_i.p - run.estimates[15 * 20].state.T_w_i.p).norm());
  }
  EXPECT_LT(drift_m, 0.02);
  EXPECT_LT(run.errors.back().position_error_m.norm(), 0.2) << "it must follow when motion resumes";
}

TEST_P(SimulatedFlight, RecoversACalibrationErrorWithinThreeSigma) {
  Scenario scenario = ShortScenario("demo", 40);
  scenario.calibration_error = {Eigen::Vector3d(2, -1, 2) / 3 / kDegreesPerRadian,
                                0.02 * Eigen::Vector3d(-1, 2, 2) / 3, 0.01};
  const SimulatedRun run = Fly(scenario);
  ASSERT_FALSE(run.divergence);
  const CalibrationEstimate& found = run.calibration;
  // Upper limits on the sigmas keep a filter that has learnt nothing from passing.
  EXPECT_NEAR(found.time_offset_s, 0.01, 3 * found.time_offset_sigma_s);
  EXPECT_LT(found.time_offset_sigma_s, 0.001);
  ASSERT_FALSE(found.cameras.empty());
  for (size_t i = 0; i < found.cameras.size(); ++i) {
    const CameraEstimate& camera = found.cameras[i];
    const Vector6d error = WorldPoseError(scenario.rig.cameras[i].T_i_c, camera.camera.T_i_c);
    for (int axis = 0; axis < 3; ++axis) {
      SCOPED_TRACE(testing::Message() << "camera " << i << ", axis " << axis);
      EXPECT_LE(std::abs(error[axis]), 3 * camera.rotation_sigma_rad[axis]);
      EXPECT_LE(std::abs(error[3 + axis]), 3 * camera.position_sigma_m[axis]);
      EXPECT_LT(kDegreesPerRadian * camera.rotation_sigma_rad[axis], 0.1);
      EXPECT_LT(camera.position_sigma_m[axis], 0.005);
    }
  }
}

INSTANTIATE_TEST_SUITE_P(Cameras, SimulatedFlight,
                         testing::Values(CameraChoice::kMono, CameraChoice::kStereo),
                         [](const testing::TestParamInfo<CameraChoice>& choice) {
                           return choice.param == CameraChoice::kMono ? "Mono" : "Stereo";
                         });

}  // namespace
}  // namespace rivio
