#include "pipeline/reference/parked_truth.h"

#include <gtest/gtest.h>

#include <random>

#include "rivio/evaluation/association.h"
#include "support/files.h"

namespace rivio {
namespace {

TEST(ParkedTruth, ThinningChangesNoMatchAndNoHole) {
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

  const test::TemporaryFolder folder;
  GroundTruth file;
  file.trajectory = truth;
  const ParkedTruth parked(file, folder.path());
  EXPECT_EQ(FingerprintOf(parked.Whole().trajectory), FingerprintOf(truth));
  const Trajectory thinned = parked.ThinnedFor(frames, {}).trajectory;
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

TEST(ParkedTruth, KeepsTheTrueStatesAtTheFramesOfAnotherClockAndAllAroundTheStart) {
  constexpr int64_t kMs = 1'000'000;
  constexpr int64_t kShiftNs = 12 * kMs;
  GroundTruth file;
  std::vector<FrameInfo> frames;
  for (int64_t i = 0; i < 30'000; ++i) {
    const Eigen::Vector3d rough = Eigen::Vector3d::Constant(static_cast<double>(i * i % 97));
    file.trajectory.poses.push_back({5 * kMs * i, {.p = rough}});
    file.motion.push_back({-rough});
    if (i >= 1000 && i % 2000 == 1000) frames.push_back({5 * kMs * i});
  }
  const test::TemporaryFolder folder;
  const GroundTruth thinned = ParkedTruth(file, folder.path()).ThinnedFor(frames, {kShiftNs});
  EXPECT_LT(thinned.motion.size(), file.motion.size() / 4);
  frames.push_back({frames.front().t_ns + 1010 * kMs});
  for (const FrameInfo& frame : frames) {
    const NavState expected = StateAt(file, frame.t_ns - kShiftNs).value();
    const NavState found = StateAt(thinned, frame.t_ns - kShiftNs).value();
    EXPECT_EQ(found.T_w_i.p, expected.T_w_i.p);
    EXPECT_EQ(found.v_w_mps, expected.v_w_mps);
  }
}

}  // namespace
}  // namespace rivio
