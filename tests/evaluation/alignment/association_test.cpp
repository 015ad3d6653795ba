#include "rivio/evaluation/association.h"

#include "evaluation/paths.h"
#include "support/numeric.h"

namespace rivio {
namespace {

TEST(Associate, TakesTheEarlierStampOnATie) {
  const Trajectory reference = test::Sampled(0, 0.01, 10);
  const std::vector<PoseMatch> matches = Associate(reference, test::Sampled(0.015, 1, 1), {});
  ASSERT_EQ(matches.size(), 1);
  EXPECT_EQ(matches[0].reference.p, reference.poses[1].T_w_i.p);
}

TEST(Associate, WalksTheShorterTrajectory) {
  const Trajectory sparse = test::Sampled(0, 0.1, 10);
  const Trajectory dense = test::Sampled(0, 0.005, 200);
  EXPECT_EQ(Associate(dense, sparse, {}).size(), 10);
  const std::vector<PoseMatch> matches = Associate(sparse, dense, {});
  ASSERT_EQ(matches.size(), 10);
  EXPECT_EQ(matches[3].estimate_index, 60);
}

TEST(Associate, KeepsToTheLargestDifferenceAfterTheOffset) {
  const Trajectory reference = test::Sampled(0, 0.1, 10);
  const Trajectory estimate = test::Sampled(0.03, 0.1, 10);
  EXPECT_TRUE(Associate(reference, estimate, {}).empty());
  EXPECT_EQ(Associate(reference, estimate, {.max_diff_s = 0.03}).size(), 10);
  EXPECT_EQ(Associate(reference, estimate, {.time_offset_s = -0.03}).size(), 10);
}

TEST(Associate, InterpolatesNeitherInAHoleNorBeyondTheEnds) {
  const Trajectory reference = test::WithHole(test::Sampled(1, 0.01, 301), 2, 3);
  const Trajectory estimate = test::Sampled(0.055, 0.1, 50);
  const std::vector<PoseMatch> matches =
      Associate(reference, estimate, {Association::kInterpolate});
  ASSERT_EQ(matches.size(), 20);
  for (const PoseMatch& match : matches) {
    EXPECT_EQ(match.holes_before, match.t_ns > 2'000'000'000 ? 1 : 0);
    EXPECT_TRUE(test::Near(match.reference.p, match.estimate.p, 1e-4));
    EXPECT_TRUE(test::Near(match.reference.R, match.estimate.R, 1e-4));
  }
  EXPECT_EQ(
      Associate(reference, estimate, {.method = Association::kInterpolate, .max_gap_s = 2}).size(),
      30);
}

TEST(Associate, BringsTheEstimateToASparseReference) {
  const std::vector<PoseMatch> matches = Associate(
      test::Sampled(0.02, 1, 6), test::Sampled(0, 0.05, 120), {Association::kInterpolate});
  ASSERT_EQ(matches.size(), 6);
  EXPECT_EQ(matches[2].t_ns, 2'020'000'000);
  EXPECT_EQ(matches[2].estimate_index, 40);
  for (const PoseMatch& match : matches)
    EXPECT_TRUE(test::Near(match.reference.p, match.estimate.p, 1e-3));
}

TEST(Associate, InterpolatesNeitherOfTwoSparseTrajectoriesUnlessToldTo) {
  const Trajectory reference = test::Sampled(0, 1, 6);
  const Trajectory between = test::Sampled(0.5, 1, 5);
  EXPECT_TRUE(Associate(reference, between, {Association::kInterpolate}).empty());
  EXPECT_EQ(Associate(reference, test::Sampled(0.001, 1, 5), {Association::kInterpolate}).size(),
            5);
  EXPECT_EQ(
      Associate(reference, between, {.method = Association::kInterpolate, .max_gap_s = 2}).size(),
      5);
}

}  // namespace
}  // namespace rivio
