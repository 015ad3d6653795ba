#include "rivio/evaluation/alignment.h"

#include "evaluation/alignment/alignment_problem.h"
#include "evaluation/paths.h"
#include "support/numeric.h"

namespace rivio {
namespace {

std::vector<PoseMatch> MatchesUnder(const Alignment& truth) {
  const Trajectory estimate = test::Sampled(0, 0.1, 200);
  return Associate(test::Changed(estimate, truth), estimate, {});
}

void ExpectSameAlignment(const Alignment& actual, const Alignment& expected, double tolerance) {
  EXPECT_NEAR(actual.scale, expected.scale, tolerance);
  EXPECT_TRUE(
      test::Near(actual.T_reference_estimate.R, expected.T_reference_estimate.R, tolerance));
  EXPECT_TRUE(
      test::Near(actual.T_reference_estimate.p, expected.T_reference_estimate.p, tolerance));
}

TEST(Align, RecoversEachKindOfTransformation) {
  const Pose rigid{ExpSo3({2, -1, 0.5}), {4e5, 5e6, -3}};
  for (const Alignment& truth :
       {Alignment{AlignmentKind::kSe3, rigid}, Alignment{AlignmentKind::kSim3, rigid, 2.5},
        Alignment{AlignmentKind::kPositionYaw, {ExpSo3({0, 0, 3}), rigid.p}},
        Alignment{AlignmentKind::kOrigin, rigid}, Alignment{}}) {
    SCOPED_TRACE(Name(truth.kind));
    ExpectSameAlignment(Align(MatchesUnder(truth), {truth.kind}), truth, 1e-8);
  }
}

TEST(Align, PositionYawLeavesTiltAlone) {
  const Alignment tilted{AlignmentKind::kSe3, {ExpSo3({0.3, 0, 1}), {1, 2, 3}}};
  const Alignment found = Align(MatchesUnder(tilted), {AlignmentKind::kPositionYaw});
  EXPECT_TRUE(test::Near(found.T_reference_estimate.R.col(2), Eigen::Vector3d::UnitZ(), 1e-15));
}

TEST(Align, NeverReflects) {
  std::vector<PoseMatch> matches = MatchesUnder({});
  for (PoseMatch& match : matches) match.estimate.p.z() *= -1;
  const Eigen::Matrix3d R = Align(matches, {}).T_reference_estimate.R;
  EXPECT_TRUE(test::Near(Skew(R.col(0)) * R.col(1), R.col(2), 1e-12));
}

TEST(Align, RobustLossIgnoresOutliers) {
  const Alignment truth{AlignmentKind::kSe3, {ExpSo3({0.2, -1, 0.5}), {1, 2, 3}}};
  std::vector<PoseMatch> matches = MatchesUnder(truth);
  for (size_t i = 0; i < 30; ++i) matches[i].estimate.p.x() += 5;
  EXPECT_FALSE(
      test::Near(Align(matches, {}).T_reference_estimate.p, truth.T_reference_estimate.p, 0.1));
  ExpectSameAlignment(Align(matches, {AlignmentKind::kSe3, 0.02}), truth, 1e-4);
}

TEST(AlignmentProblem, MomentsGiveTheSameFitAsEveryMatch) {
  std::mt19937 random(1);
  std::vector<PoseMatch> matches =
      MatchesUnder({AlignmentKind::kSim3, {ExpSo3({1, 0, 1}), {1, 2, 3}}, 2});
  for (PoseMatch& match : matches) match.estimate.p += test::RandomVector(random, 0.5);
  for (const AlignmentKind kind :
       {AlignmentKind::kSe3, AlignmentKind::kSim3, AlignmentKind::kPositionYaw}) {
    // The moments of a part give a wrong start, which leaves Ceres work to do.
    AlignmentProblem problem(MomentsOf(std::span(matches).first(40)), {kind});
    for (const PoseMatch& match : matches) problem.AddMatch(match);
    ExpectSameAlignment(Align(matches, {kind}), problem.Solve(), 1e-5);
  }
}

}  // namespace
}  // namespace rivio
