#include "rivio/geometry/measurements.h"

#include <gtest/gtest.h>

namespace rivio {

TEST(ImuBetween, InterpolatesBothEndsAndHoldsBeyondTheLog) {
  const std::vector<ImuSample> log{{0, {0, 0, 0}}, {10, {1, 0, 0}}, {20, {3, 0, 0}}};
  std::vector<ImuSample> part;
  ImuBetween(log, 5, 15, part);
  ASSERT_EQ(part.size(), 3);
  EXPECT_DOUBLE_EQ(part[0].gyro_radps.x(), 0.5);
  EXPECT_DOUBLE_EQ(part[2].gyro_radps.x(), 2);
  ImuBetween(log, 10, 20, part);
  EXPECT_EQ(part.size(), 2);
  EXPECT_DOUBLE_EQ(ImuAt(log, 99).gyro_radps.x(), 3);
}

}  // namespace rivio
