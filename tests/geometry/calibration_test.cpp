#include "rivio/geometry/calibration.h"

#include <gtest/gtest.h>

namespace rivio {
namespace {

TEST(CameraClock, AddsItsOffsetAndFollowsItsWanderBothWays) {
  constexpr int64_t kSecond = 1'000'000'000;
  constexpr int64_t kEpoch = 1'403'638'538 * kSecond + 1;
  const CameraClock clock = {
      -7,
      {{kEpoch, 100}, {kEpoch + 10 * kSecond, 30'000'100}, {kEpoch + 12 * kSecond, 10'000'100}}};
  EXPECT_EQ(clock.ToImu(kEpoch - kSecond), kEpoch - kSecond + 93);
  EXPECT_EQ(clock.ToImu(kEpoch + 5 * kSecond), kEpoch + 5 * kSecond + 15'000'093);
  EXPECT_EQ(clock.ToImu(kEpoch + 11 * kSecond), kEpoch + 11 * kSecond + 20'000'093);
  EXPECT_EQ(clock.ToImu(kEpoch + 20 * kSecond), kEpoch + 20 * kSecond + 10'000'093);
  for (int64_t t_ns = kEpoch - kSecond; t_ns < kEpoch + 14 * kSecond; t_ns += 123'456'789) {
    EXPECT_LE(std::abs(clock.ToCamera(clock.ToImu(t_ns)) - t_ns), 1);
  }
}

}  // namespace
}  // namespace rivio
