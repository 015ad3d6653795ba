#include "rivio/evaluation/run_score.h"

#include <gmock/gmock.h>

#include "evaluation/paths.h"
#include "support/numeric.h"

namespace rivio {
namespace {

/// Exact at the first pose, and after it off by one sigma along x and two about z.
std::vector<StateEstimate> EstimatesOffBySigmas(const Trajectory& truth) {
  Vector6d sigmas;
  sigmas << 0.001, 0.001, 0.01, 0.1, 0.002, 0.002;
  std::vector<StateEstimate> estimates;
  for (const StampedPose& pose : truth.poses) {
    const double size = estimates.empty() ? 0 : 1;
    StateEstimate& estimate = estimates.emplace_back();
    estimate.t_ns = pose.t_ns;
    estimate.state.T_w_i = {ExpSo3({0, 0, -0.02 * size}) * pose.T_w_i.R,
                            pose.T_w_i.p - Eigen::Vector3d(0.1 * size, 0, 0)};
    estimate.pose_covariance = sigmas.cwiseAbs2().asDiagonal();
  }
  return estimates;
}

TEST(ScoreRun, TakesNeesInTheFiltersWorld) {
  const Trajectory truth = test::Sampled(0, 0.1, 100);
  const Trajectory reference = test::Changed(truth, [](const Pose& pose) {
    return Pose{ExpSo3({0, 0, 2}), {5, -7, 1}} * pose;
  });
  const RunScore score = ScoreRun(reference, EstimatesOffBySigmas(truth), WorldPoseError);
  ASSERT_TRUE(score.nees);
  EXPECT_EQ(score.nees->poses, 99);
  EXPECT_NEAR(score.nees->orientation.mean, 4, 1e-9);
  EXPECT_NEAR(score.nees->position.mean, 1, 1e-9);
  EXPECT_NEAR(score.nees->pose.mean, 5, 1e-9);
  ASSERT_EQ(score.consistency.size(), score.se3.errors.size());
  EXPECT_TRUE(test::Near(score.consistency[7].position_error_m, Eigen::Vector3d(0.1, 0, 0), 1e-9));
  EXPECT_NEAR(score.consistency[7].rotation_sigma_deg.z(), 0.01 * kDegreesPerRadian, 1e-9);
  EXPECT_GE(score.posyaw_ape.translation_m.rmse, score.se3.metrics.ape.translation_m.rmse);
  EXPECT_EQ(score.se3.metrics.rpe.size(), 5);
}

TEST(ScoreRun, UsesTheErrorFunctionItIsGiven) {
  const Trajectory truth = test::Sampled(0, 0.1, 20);
  const auto doubled = [](const Pose& a, const Pose& b) -> Vector6d {
    return 2 * WorldPoseError(a, b);
  };
  EXPECT_NEAR(ScoreRun(truth, EstimatesOffBySigmas(truth), doubled).nees->pose.mean, 20, 1e-9);
}

TEST(ScoreRun, HasNoNeesWithoutCovariancesOrOrientations) {
  Trajectory truth = test::Sampled(0, 0.1, 20);
  std::vector<StateEstimate> estimates = EstimatesOffBySigmas(truth);
  for (StateEstimate& estimate : estimates) estimate.pose_covariance.setZero();
  EXPECT_FALSE(ScoreRun(truth, estimates, WorldPoseError).nees);
  truth.has_orientations = false;
  EXPECT_FALSE(ScoreRun(truth, EstimatesOffBySigmas(truth), WorldPoseError).nees);
}

TEST(ScoreRun, WarnsThatLateGroundTruthLowersNees) {
  const RunScore score = ScoreRun(test::Sampled(5, 0.1, 50),
                                  EstimatesOffBySigmas(test::Sampled(0, 0.1, 100)), WorldPoseError);
  EXPECT_THAT(score.se3.warnings, testing::Contains(testing::HasSubstr("begins 5.0 s after")));
}

TEST(ScoreRun, ComparesAMarkersPositionsWithTheSamePointOfTheBody) {
  const Eigen::Vector3d marker_i_m(0.07, -0.02, -0.12);
  const Trajectory estimate = test::Sampled(0, 0.1, 100);
  Trajectory reference = test::Changed(estimate, [&](const Pose& pose) {
    return Pose{Eigen::Matrix3d::Identity(), pose * marker_i_m};
  });
  reference.has_orientations = false;
  EXPECT_GT(ScoreRun(reference, estimate).se3.metrics.ape.translation_m.rmse, 0.02);
  EXPECT_LT(ScoreRun(reference, estimate, marker_i_m).se3.metrics.ape.translation_m.rmse, 1e-9);
}

TEST(RpeLengthsFor, SuitThePath) {
  const auto lengths_for = [](double length_m) {
    return RpeLengthsFor(test::Sampled(0, 0.1, 101, [=](double t_s) {
      return Pose{Eigen::Matrix3d::Identity(), {0.1 * length_m * t_s, 0, 0}};
    }));
  };
  EXPECT_THAT(lengths_for(31), testing::ElementsAre(0.5, 1, 2, 5, 10));
  EXPECT_THAT(lengths_for(3000), testing::ElementsAre(50, 100, 200, 500, 1000));
  EXPECT_THAT(lengths_for(0.1), testing::IsEmpty());
}

}  // namespace
}  // namespace rivio
