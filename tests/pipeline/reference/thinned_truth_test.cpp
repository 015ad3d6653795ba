#include "pipeline/reference/thinned_truth.h"

#include <gtest/gtest.h>

#include <random>

#include "rivio/evaluation/association.h"

namespace rivio {
namespace {

TEST(ThinnedForFrames, ChangesNoMatchAndNoHole) {
  constexpr int64_t kMs = 1'000'000;
  std::mt19937 random(1);
  Trajectory truth;
  for (int64_t t_ns = 300 * kMs; t_ns < 60'000 * kMs; t_ns += 5 * kMs) {
    const int64_t luck = std::uniform_int_distribution<int64_t>(0, 9999)(random);
    if (luck < 60) t_ns += (luck - 1) * 5 * kMs;  // From a repeated stamp up to a hole.
    truth.poses.push_back({t_ns, {.p = Eigen::Vector3d::Constant(static_cast<double>(luck))}});
  }
  std::vector<FrameInfo> frames;
  Trajectory estimate;
  for (int64_t t_ns = 0; t_ns < 50'000 * kMs; t_ns += 51 * kMs) {
    frames.push_back({t_ns});
    estimate.poses.push_back({t_ns, {}});
  }

  const Trajectory thinned = {ThinnedForFrames(truth.poses, frames)};
  EXPECT_LT(thinned.poses.size(), truth.poses.size() / 3);
  const auto expected = Associate(truth, estimate, {.method = Association::kInterpolate});
  const auto found = Associate(thinned, estimate, {.method = Association::kInterpolate});
  ASSERT_EQ(found.size(), expected.size());
  EXPECT_GT(expected.back().holes_before, 10);
  for (size_t i = 0; i < found.size(); ++i) {
    EXPECT_EQ(found[i].reference.p, expected[i].reference.p);
    EXPECT_EQ(found[i].holes_before, expected[i].holes_before);
  }
}

}  // namespace
}  // namespace rivio
