#include <random>

#include "evaluation/consistency/adjusted_nees.h"
#include "evaluation/paths.h"
#include "support/numeric.h"

namespace rivio {
namespace {

/// The error is a random walk in yaw and position, and short-lived in tilt. The filter claims
/// `claimed` times its true sigmas.
std::vector<ReferencedEstimate> DriftingRun(std::mt19937& random, double claimed = 1,
                                            double size = 1) {
  constexpr double kStepS = 1;
  const double kept = std::exp(-kStepS);
  std::normal_distribution<double> normal;
  Vector6d error = Vector6d::Zero();
  Vector6d variance = Vector6d::Zero();
  std::vector<ReferencedEstimate> poses;
  for (const StampedPose& truth : test::Sampled(0, kStepS, 20).poses) {
    for (int i = 0; i < 6; ++i) {
      const double sigma = size * (i < 3 ? 0.001 : 0.003);
      error[i] = (i < 2 ? kept : 1) * error[i] + sigma * normal(random);
      variance[i] = (i < 2 ? kept * kept : 1) * variance[i] + sigma * sigma;
    }
    const Pose estimate = {ExpSo3(-error.head<3>()) * truth.T_w_i.R,
                           truth.T_w_i.p - error.tail<3>()};
    const Pose soon = test::WindingPose(ToSeconds(truth.t_ns) + 1e-6);
    poses.push_back({truth.t_ns, truth.T_w_i, estimate, (claimed * claimed * variance).asDiagonal(),
                     1e6 * LogSo3(soon.R * truth.T_w_i.R.transpose()),
                     1e6 * (soon.p - truth.T_w_i.p)});
  }
  return poses;
}

TEST(AdjustedNees, HasTheJacobianOfItsCorrection) {
  std::mt19937 random(1);
  const ReferencedEstimate pose = DriftingRun(random, 1, 0).back();
  const Eigen::Vector3d pivot_m(1, -2, 0.5);
  const Eigen::MatrixXd numeric = test::NumericJacobian(
      kReferenceErrorCount, [&](const Eigen::VectorXd& errors) -> Eigen::VectorXd {
        return -WorldPoseError(CorrectedReference(pose, pivot_m, errors), pose.estimate);
      });
  EXPECT_TRUE(test::Near(ReferenceErrorJacobian(pose, pivot_m), numeric, 1e-7));
}

TEST(AdjustedNees, ReportsTheConstantsOfTheReference) {
  std::mt19937 random(1);
  std::vector<ReferencedEstimate> poses = DriftingRun(random, 1, 0.01);
  for (ReferencedEstimate& pose : poses) {
    pose.reference = Pose{ExpSo3({1 / kDegreesPerRadian, 0, 0})} *
                     test::WindingPose(ToSeconds(pose.t_ns) + 0.004) *
                     Pose{ExpSo3({0, 2 / kDegreesPerRadian, 0}), {0, 0, 0.01}};
  }
  const ReferenceErrors fitted =
      AdjustNees(poses, {}, WorldPoseError).value_or(AdjustedNees{}).fitted;
  EXPECT_NEAR(fitted.world_rotation_deg[0], 1, 0.01);
  EXPECT_NEAR(fitted.body_rotation_deg[1], 2, 0.01);
  EXPECT_NEAR(fitted.body_shift_m[2], 0.01, 0.001);
  EXPECT_NEAR(fitted.time_offset_s, 0.004, 0.0002);
  EXPECT_FALSE(AdjustNees(std::span(poses).first(5), {}, WorldPoseError));
}

// Without a fit the constants would count as drift. A fit of constants alone would take up over
// half of a random walk.
TEST(AdjustedNees, RemovesTheConstantsAndHidesNoneOfAFiltersDrift) {
  constexpr int kRuns = 40;
  for (const double claimed : {1.0, 0.5}) {
    std::mt19937 random(1);
    Nees mean;
    for (int run = 0; run < kRuns; ++run) {
      std::vector<ReferencedEstimate> poses = DriftingRun(random, claimed);
      for (ReferencedEstimate& pose : poses)
        pose.reference = pose.reference * Pose{ExpSo3({0, 0.005, 0}), {0, 0, 0.01}};
      const NeesSummary nees =
          AdjustNees(poses, {}, WorldPoseError).value_or(AdjustedNees{}).summary;
      mean.orientation += nees.orientation.mean / kRuns;
      mean.position += nees.position.mean / kRuns;
    }
    EXPECT_NEAR(claimed * claimed * mean.orientation, 3, 0.5);
    EXPECT_NEAR(claimed * claimed * mean.position, 3, 0.5);
  }
}

}  // namespace

}  // namespace rivio
