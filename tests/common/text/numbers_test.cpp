#include "common/text/numbers.h"

#include <gtest/gtest.h>

#include <cmath>
#include <cstdint>

namespace rivio {
namespace {

TEST(ParsePlainNumber, TakesAllOfTheTextOrNothing) {
  EXPECT_EQ(ParsePlainNumber<double>("+1.5e2"), 150);
  EXPECT_EQ(ParsePlainNumber<uint64_t>("18446744073709551615"), UINT64_MAX);
  for (const char* text : {"", "+", "+-1", "++1", "1,000", "1 ", "0x10", "1e999"}) {
    EXPECT_EQ(ParsePlainNumber<double>(text), std::nullopt) << text;
  }
  EXPECT_EQ(ParsePlainNumber<int>("1.5"), std::nullopt);
  EXPECT_EQ(ParsePlainNumber<uint64_t>("-1"), std::nullopt);
}

TEST(ParseNumber, AlsoTakesWhatSpreadsheetsWrite) {
  EXPECT_EQ(ParseNumber("\u22121,5"), -1.5);
  EXPECT_EQ(ParseNumber("1e-999"), 0);
  EXPECT_EQ(ParseNumber("1e999"), INFINITY);
}

}  // namespace
}  // namespace rivio
