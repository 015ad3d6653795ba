#include "common/time.h"

#include <gtest/gtest.h>

namespace rivio {

TEST(Time, FormatsEveryNanosecond) {
  EXPECT_EQ(FormatSeconds(1403638538577829377), "1403638538.577829377");
  EXPECT_EQ(FormatSeconds(-5), "-0.000000005");
}

}  // namespace rivio
