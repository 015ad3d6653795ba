#include "rivio/evaluation/ensemble.h"

#include <gtest/gtest.h>

#include "evaluation/consistency/invariance.h"
#include "rivio/geometry/so3.h"

namespace rivio {
namespace {

std::vector<PoseConsistency> RunWithError(size_t frames, double error) {
  PoseConsistency pose;
  pose.position_error_m.x() = error;
  pose.rotation_error_deg.y() = 2 * error;
  pose.nees = Nees{error, 0, 2 * error};
  std::vector<PoseConsistency> run(frames, pose);
  return run;
}

TEST(EnsembleAccumulator, AveragesNeesAndSquaredErrors) {
  EnsembleAccumulator accumulator({0, 1, 2, 3});
  accumulator.AddRun(RunWithError(4, 1));
  accumulator.AddRun(RunWithError(4, 7));
  const FilterEnsemble result = accumulator.Result();
  EXPECT_DOUBLE_EQ(result.overall->nees_orientation, 4);
  EXPECT_DOUBLE_EQ(result.overall->nees_pose, 8);
  EXPECT_DOUBLE_EQ(result.overall->rms_position_m, 5);
  EXPECT_DOUBLE_EQ(result.overall->rms_orientation_deg, 10);
  EXPECT_DOUBLE_EQ(result.per_run.at(1)->rms_position_m, 7);
  EXPECT_EQ(result.over_time.at(3).t_s, 3);
}

TEST(EnsembleAccumulator, HasNoFiguresWhereEveryRunHadFailed) {
  EnsembleAccumulator accumulator({0, 1, 2, 3});
  accumulator.AddRun(RunWithError(2, 1));
  const FilterEnsemble result = accumulator.Result();
  EXPECT_TRUE(result.first_quarter);
  EXPECT_FALSE(result.last_quarter);
  EXPECT_EQ(result.over_time.size(), 2);
}

TEST(ChiSquareBand, MatchesTheTables) {
  EXPECT_NEAR(ChiSquareBand(3).low, 0.216, 1e-3);
  EXPECT_NEAR(ChiSquareBand(3).high, 9.348, 1e-3);
  EXPECT_NEAR(ChiSquareBand(2, 50).high, 129.561 / 50, 1e-4);
}

TEST(LargestShift, UndoesTheTransformationFirst) {
  const Pose T_new_w{ExpSo3({0, 0, 1}), {1, 2, 3}};
  const std::vector<StateEstimate> original(3);
  std::vector<StateEstimate> changed(3);
  changed[1].state.T_w_i = {ExpSo3({0.1, 0, 0}), {0, 0.5, 0}};
  for (StateEstimate& estimate : changed) estimate.state = Transformed(T_new_w, estimate.state);
  const TrajectoryShift shift = LargestShift(original, changed, T_new_w);
  EXPECT_NEAR(shift.position_m, 0.5, 1e-12);
  EXPECT_NEAR(shift.rotation_deg, 0.1 * kDegreesPerRadian, 1e-12);
}

}  // namespace
}  // namespace rivio
