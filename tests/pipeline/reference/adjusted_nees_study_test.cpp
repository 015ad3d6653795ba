#include <fmt/core.h>
#include <gtest/gtest.h>
#include <cstdlib>
#include <random>

#include "common/time.h"
#include "rivio/evaluation/run_score.h"
#include "rivio/geometry/so3.h"
#include "rivio/pipeline/monte_carlo.h"

namespace rivio {
namespace {

struct MeanNees {
  Nees plain;
  Nees adjusted;
};

/// The paper's experiment against a reference that leans by 1.5 deg, whose body is turned by 1.5
/// deg, and which scatters by 0.1 deg and 5 mm. RIVIO_WHOLE_STUDY asks for all its runs, at their
/// full length.
MeanNees AgainstAPoorReference(const std::string& filter, int runs, double duration_s) {
  Scenario scenario = LoadScenario("paper");
  if (std::getenv("RIVIO_WHOLE_STUDY") != nullptr) {
    runs = scenario.runs;
  } else {
    scenario.duration_s = duration_s;
  }
  const Simulator simulator(scenario);
  const FilterKind kind = FindFilter(filter);
  const Pose T_reference_w = {ExpSo3({0, 0, 0.7}) * ExpSo3({0.02, -0.017, 0}), {3, -2, 1}};
  const Pose T_i_body = {ExpSo3({0.015, 0.015, -0.015})};
  std::mt19937 random(1);
  std::normal_distribution<double> normal;
  const auto noise = [&] {
    return Eigen::Vector3d{normal(random), normal(random), normal(random)};
  };
  MeanNees mean;
  for (int seed = 0; seed < runs; ++seed) {
    const SimulatedRun run =
        RunOnSimulation(simulator, kind, SimulationSettings(Profile::kPaper, scenario), seed);
    std::vector<StateEstimate> estimates;
    Trajectory reference;
    for (size_t i = 0; i < run.estimates.size(); i += 2) {
      const int64_t t_ns = estimates.emplace_back(run.estimates[i]).t_ns;
      const Pose scatter = {ExpSo3(0.1 / kDegreesPerRadian * noise()), 0.005 * noise()};
      reference.poses.push_back(
          {t_ns, T_reference_w * simulator.PoseAt(t_ns) * T_i_body * scatter});
    }
    const RunScore score =
        ScoreRun(reference, estimates, std::bind_front(&ErrorModel::PoseError, kind.model));
    const auto add = [runs](const NeesSummary& nees, Nees& sum) {
      sum.orientation += nees.orientation.mean / runs;
      sum.position += nees.position.mean / runs;
      sum.pose += nees.pose.mean / runs;
    };
    add(score.nees.value_or(NeesSummary{}), mean.plain);
    add(score.nees_adjusted.value_or(AdjustedNees{}).summary, mean.adjusted);
  }
  fmt::print("{}, {} runs: NEES {:.0f}, {:.0f}, {:.0f}; adjusted {:.2f}, {:.2f}, {:.2f}\n", filter,
             runs, mean.plain.orientation, mean.plain.position, mean.plain.pose,
             mean.adjusted.orientation, mean.adjusted.position, mean.adjusted.pose);
  return mean;
}

TEST(AdjustedNeesStudy, IsNearIdealForTheInvariantFilter) {
  const MeanNees nees = AgainstAPoorReference("ri-msckf", 16, 45);
  EXPECT_GT(nees.plain.orientation, 20);
  EXPECT_NEAR(nees.adjusted.orientation, 3, 0.75);
  EXPECT_NEAR(nees.adjusted.position, 3, 0.75);
  EXPECT_NEAR(nees.adjusted.pose, 6, 1.5);
}

TEST(AdjustedNeesStudy, StillExposesTheConventionalFilter) {
  EXPECT_GT(AgainstAPoorReference("msckf", 4, 180).adjusted.orientation, 6);
}

}  // namespace

}  // namespace rivio
