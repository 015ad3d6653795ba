#include "evaluation/accuracy/relative_error.h"

#include <gmock/gmock.h>

#include "evaluation/paths.h"

namespace rivio {
namespace {

using PosePairs = std::vector<PosePair>;

/// Seven poses a second apart. The reference moves 1 m in each step, and the estimate 0.5 m.
std::vector<PoseMatch> EvenSteps() {
  const auto at_speed = [](double speed_mps) {
    return test::Sampled(0, 1, 7, [=](double t_s) {
      return Pose{Eigen::Matrix3d::Identity(), {speed_mps * t_s, 0, 0}};
    });
  };
  return Associate(at_speed(1), at_speed(0.5), {});
}

PosePairs PairsOfEvenSteps(const RpeSpec& spec, double scale = 1) {
  return SelectPairs(EvenSteps(), spec, scale, false);
}

TEST(SelectPairs, ByFrames) {
  EXPECT_EQ(PairsOfEvenSteps({3, RpeUnit::kFrames}), (PosePairs{{0, 3}, {3, 6}}));
  EXPECT_EQ(PairsOfEvenSteps({5, RpeUnit::kFrames, true}), (PosePairs{{0, 5}, {1, 6}}));
}

TEST(SelectPairs, ByMetresAlongEitherPath) {
  EXPECT_EQ(PairsOfEvenSteps({1, RpeUnit::kMetres}), (PosePairs{{2, 4}, {4, 6}}));
  EXPECT_EQ(PairsOfEvenSteps({3, RpeUnit::kMetres, false, true}), (PosePairs{{3, 6}}));
  EXPECT_EQ(PairsOfEvenSteps({3, RpeUnit::kMetres}, 2), (PosePairs{{3, 6}}));
  EXPECT_EQ(PairsOfEvenSteps({2.6, RpeUnit::kMetres, true}), (PosePairs{{0, 5}, {1, 6}}));
  EXPECT_EQ(PairsOfEvenSteps({0.75, RpeUnit::kMetres, true}), PosePairs{});
}

TEST(SelectPairs, BySeconds) {
  EXPECT_EQ(PairsOfEvenSteps({3.001, RpeUnit::kSeconds}), (PosePairs{{0, 3}, {3, 6}}));
  EXPECT_EQ(PairsOfEvenSteps({5, RpeUnit::kSeconds, true}), (PosePairs{{0, 5}, {1, 6}}));
}

TEST(SelectPairs, StartsAfreshAfterAHole) {
  std::vector<PoseMatch> matches = EvenSteps();
  for (size_t i = 4; i < matches.size(); ++i) matches[i].holes_before = 1;
  EXPECT_EQ(SelectPairs(matches, {2, RpeUnit::kFrames, true}, 1, true),
            (PosePairs{{0, 2}, {1, 3}, {4, 6}}));
}

TEST(RelativeError, ComparesMotionsAfterScaling) {
  std::vector<PoseMatch> matches = EvenSteps();
  matches[4].estimate.R = ExpSo3({0, 10 / kDegreesPerRadian, 0});
  const PosePairs pairs = {{0, 4}};
  const RpeResult result = RelativeError(matches, pairs, {}, 1);
  EXPECT_NEAR(result.translation_m.rmse, 2, 1e-12);
  EXPECT_NEAR(result.rotation_deg.rmse, 10, 1e-12);
  EXPECT_NEAR(RelativeError(matches, pairs, {}, 2).translation_m.rmse, 0, 1e-12);
}

}  // namespace
}  // namespace rivio
